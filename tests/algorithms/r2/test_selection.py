"""The selection of each generational R2 algorithm, against a plain NumPy rendering of its formula."""

import numpy as np
import pytest

from moosweep_algorithms import weight_vectors
from moosweep_algorithms._r2.mombi2 import ReferencePoints
from selection_cases import KEEP, assert_keeps_best, survivors


def best_positions(U, norms):
    return np.min([np.lexsort((norms, column)).argsort() for column in U.T], axis=0)


@pytest.mark.parametrize("adaptive", [True, False])
def test_r2_ibea(F, adaptive):
    W = weight_vectors("random", F.shape[1], 21)
    z = F.min(axis=0) - np.ptp(F, axis=0).max() if adaptive else 0
    U = (W * np.abs(F - z)[:, None]).max(axis=2)
    terms = np.exp(-(U.mean(axis=1)[:, None] - np.minimum(U[:, None], U).mean(axis=2)) / 0.005) * (1 - np.eye(len(F)))
    alive = list(range(len(F)))
    while len(alive) > KEEP:
        del alive[terms[np.ix_(alive, alive)].sum(axis=0).argmax()]
    kept, fitness = survivors("r2-ibea", F, weights=W, adaptive_reference=adaptive)
    assert kept.tolist() == alive
    np.testing.assert_allclose(np.exp(-fitness), terms[np.ix_(alive, alive)].sum(axis=0), rtol=1e-8)


@pytest.mark.parametrize("name", ["mombi", "mombi-asf", "mombi2"])
def test_mombi_normalised(F, name):
    W = weight_vectors("lattice", F.shape[1], KEEP)
    Y = (F - F.min(axis=0)) / ((F if name == "mombi2" else F[:KEEP]).max(axis=0) - F.min(axis=0))
    U = (Y[:, None] * (np.where(W, W, 1e-4) if name == "mombi" else 1 / np.where(W, W, 0.01))).max(axis=2)
    norms = np.linalg.norm(Y, 2 if name == "mombi2" else 1, axis=1)
    kept = survivors(name, F, **({"normalise": True} if name == "mombi" else {}))[0]
    assert_keeps_best(kept, best_positions(U, norms), norms if name == "mombi2" else U.min(axis=1))


def test_mombi_measures_raw_objectives_from_the_best_values_seen(F):
    W, earlier = weight_vectors("lattice", F.shape[1], KEEP), F - np.linspace(0.5, 0, F.shape[1])
    Y = F - earlier.min(axis=0)
    U = (Y[:, None] * np.where(W, W, 1e-4)).max(axis=2)
    assert_keeps_best(survivors("mombi", F, earlier=earlier)[0], best_positions(U, Y.sum(axis=1)), U.min(axis=1))


def test_mombi2_reference_points():
    points = ReferencePoints(np.array([[0.0, 0, 1], [4, 1, 1]]), 0.5, 1e-3, 5)
    for _ in range(5):
        assert points.high.tolist() == [4, 1, 1]  # nothing moves until the record is full
        points.update(np.array([-1.0, 0, 1]), np.array([2, 1.5, 1]))
    assert points.low.tolist() == [-1, 0, 1]
    assert points.high.tolist() == [3, 2, 3]  # halfway in; reflected outward; flat, so the largest of the others
    for _ in range(5):
        assert points.high[0] == 3  # marked
        points.update(points.low, np.array([2, 1.5, 1]))
    assert points.high.tolist() == [2.5, 1.75, 2]
    points.update(points.low, np.array([9, 1.5, 1]))
    assert points.high.tolist() == [9, 9, 9]


@pytest.mark.parametrize("name", ["r2-moga", "r2-mode"])
def test_r2_layers(F, name):
    W = weight_vectors("random", F.shape[1], 9)
    U = (W * (F - F.min(axis=0))[:, None]).max(axis=2)
    ranks, layer = np.full(len(F), np.inf), 0
    while np.isinf(ranks).any():
        ranks[np.where(np.isinf(ranks)[:, None], U, np.inf).argmin(axis=0)], layer = layer, layer + 1
    ever = set()
    for seed in range(40):
        kept, fitness = survivors(name, F, seed=seed, weights=W)
        assert_keeps_best(kept, ranks)
        assert np.array_equal(fitness, -ranks[kept])
        ever.update(kept)
    assert ever == set(np.flatnonzero(ranks <= np.sort(ranks)[KEEP - 1]))  # the last layer is cut at random
