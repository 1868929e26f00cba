"""The selection of IBEA, HypE and Δp-DDE, against a plain NumPy rendering of its formula."""

import numpy as np
import pytest
from scipy.spatial.distance import cdist

from moosweep_algorithms._indicator_based.staircase import sampled_staircase, staircase
from moosweep_indicators._kernels.shared_volume import SharedVolume
from selection_cases import KEEP, assert_keeps_best, survivors
from support import on_sphere, plain_ranks


def test_ibea_normalises_and_bibea_does_not(F):
    def kept_by(S, c):
        terms, alive = -(S[:, None] - S).max(axis=2) / (0.05 * c), list(range(len(S)))
        while len(alive) > KEEP:
            del alive[(np.exp(terms[np.ix_(alive, alive)]) * (1 - np.eye(len(alive)))).sum(axis=0).argmax()]
        return alive

    assert survivors("ibea", F)[0].tolist() == kept_by((F - F.min(axis=0)) / np.ptp(F, axis=0), 1)
    assert survivors("bibea", F, ensemble={"h": 0.2, "eps2": 0.5})[0].tolist() == kept_by(F, 1)


def plain_staircase(cells, resolution):
    def covered(nodes):
        return (cells <= nodes[:, None]).all(axis=2).any(axis=1)

    nodes = np.array(list(np.ndindex(*[resolution] * cells.shape[1])))
    steps = [(nodes[:, k] > 0) & ~covered(nodes - step) for k, step in enumerate(np.eye(cells.shape[1]))]
    return nodes[covered(nodes) & np.any(steps, axis=0)]


@pytest.mark.parametrize(("objectives", "resolution"), [(2, 100), (3, 10), (5, 4), (7, 3), (4, 2)])
def test_the_staircase(objectives, resolution):
    rng = np.random.default_rng(objectives)
    cells = (on_sphere(rng, 12, objectives) * resolution).astype(np.int64)
    cells = cells[cells.any(axis=1)]
    expected = plain_staircase(cells, resolution).tolist()
    assert staircase(cells, resolution).tolist() == expected
    sampled = sampled_staircase(cells, resolution, rng.exponential(size=(objectives, 200))).tolist()
    assert 1 < len(sampled) == len(set(map(tuple, sampled))) and all(node in expected for node in sampled)


@pytest.mark.parametrize("resolution", [1, 6])
def test_dp_dde(F, resolution):
    best = plain_ranks(F) == 0
    Y = (F - F[best].min(axis=0)) / np.ptp(F[best], axis=0)
    cells = np.minimum(np.floor(resolution * Y[best]), resolution - 1)
    nodes = plain_staircase(cells, resolution)
    D = cdist(Y, (nodes if len(nodes) else np.unique(cells, axis=0)) / resolution)
    owned = D.argmin(axis=0) == np.arange(len(F))[:, None]
    served = np.where(owned.any(axis=1), np.sqrt((D**2 * owned).sum(axis=1)), -1)
    assert_keeps_best(survivors("dp-dde", F, resolution=resolution, p=2)[0], plain_ranks(F), -served, D.min(axis=1))


def test_hype(F):
    if F.shape[1] > 3:
        F = F[:, :3].copy()
    ranks, reference = plain_ranks(F), np.full(F.shape[1], 9.0)
    last = np.sort(ranks)[KEEP - 1]
    front = np.flatnonzero(ranks == last)
    room = KEEP - (ranks < np.sort(ranks)[KEEP - 1]).sum()
    while len(front) > room:
        front = np.delete(front, SharedVolume(F[front], reference, 0, None).fitness(len(front) - room).argmin())
    assert set(survivors("hype", F, reference=reference)[0]) == {*np.flatnonzero(ranks < last), *front}
