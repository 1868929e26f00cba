"""The selection of each algorithm that follows reference points, against a plain NumPy rendering of its formula."""

import numpy as np
import pytest
from scipy.spatial.distance import cdist

import moosweep
from moosweep.geometry import lattice
from moosweep_algorithms._preference.r_moead_stm import nums
from selection_cases import KEEP, assert_keeps_best, plain_crowding, survivors
from support import dominates, plain_ranks


def preference_distances(F, points, rows=slice(None)):
    return np.array([np.sqrt((((F - z) / np.ptp(F[rows], axis=0)) ** 2).mean(axis=1)) for z in points])


@pytest.mark.parametrize("scale_by", ["population", "front"])
def test_rnsga2(F, scale_by):
    points, ranks = F[:2] * 0.7, plain_ranks(F)
    distances = preference_distances(F, points, (ranks == np.sort(ranks)[KEEP - 1]) | (scale_by == "population"))
    positions = np.min([[((ranks == ranks[i]) & (d < d[i])).sum() for i in range(len(F))] for d in distances], axis=0)
    assert_keeps_best(survivors("rnsga2", F, preference=points, epsilon=0, scale_by=scale_by)[0], ranks, positions)


def test_rnsga2_clears_all_but_one_of_a_cluster():
    x = np.concatenate([0.5 + np.arange(16) * 1e-6, np.linspace(0, 1, 14)])
    assert (survivors("rnsga2", np.column_stack([x, 1 - x]), preference=[0.5, 0.5])[0] < 16).sum() == 1


def test_gnsga2(F):
    z = np.percentile(F, 25, axis=0)
    flagged = (z >= F).all(axis=1) | (z <= F).all(axis=1)
    ranks = plain_ranks(F + 100 * ~flagged[:, None])
    assert_keeps_best(survivors("gnsga2", F, preference=z)[0], ranks, -plain_crowding(F, ranks))


def test_rdom_nsga2(F):
    [d], delta = preference_distances(F, F[:1] * 0.7), 1 - 0.9 * 0.8
    ranks, left, rank = np.zeros(len(F)), list(d.argsort()), 0
    while left:
        front = []
        for i in left:
            if not any(dominates(F[j], F[i]) for j in left) and not any(d[j] < d[i] - delta * np.ptp(d) for j in front):
                front.append(i)
        ranks[front], left, rank = rank, [i for i in left if i not in front], rank + 1
    assert_keeps_best(survivors("rdom-nsga2", F, spent=80, preference=F[0] * 0.7)[0], ranks, -plain_crowding(F, ranks))


@pytest.mark.parametrize(
    ("preference", "origin"), [((0.3, 0.4), (0, 0)), ((0.4, 0), (0, -0.77)), ((1, 2, 6), (0, 0, 0))]
)
def test_r_moead_stm_takes_the_vectors_nearest_the_ray(preference, origin):
    m = len(origin)
    pool, centre = lattice(m, {2: 999, 3: 44}[m]), np.subtract(preference, origin)
    chosen = moosweep.algorithm("r-moead-stm", preference=preference)._biased(np.array(origin, float), np.ones(m))
    distances = [np.sort(cdist(W, [centre / centre.sum()]).ravel())[:100] for W in (chosen, pool)]
    np.testing.assert_allclose(*distances)


def test_r_moead_stm_follows_an_origin_that_falls():
    """ZDT3 reaches below 0. Aimed from the first origin, the vectors would lie along the first axis."""
    F = moosweep.solve(
        moosweep.algorithm("r-moead-stm", preference=[0.4, 0]), moosweep.problem("zdt3"), evaluations=20_000
    ).F
    assert np.linalg.norm(np.median(F, axis=0) - [0.4, 0]) < 0.1


def test_nums():
    # With m = 3, H = 12, τ = 0.1 and the boundary kept, η is 12.1576.
    W, pivot = lattice(3, 12), np.full(3, 1 / 3)
    mapped, inner = nums(W, pivot, 0.1, True), W.min(axis=1) > 0
    s = np.maximum(1 - 3 * W[inner].min(axis=1, keepdims=True), 1e-300)
    np.testing.assert_allclose(
        mapped[:-1][inner], pivot + (1 - (1 - s) ** (1 / 13.1576)) / s * (W[inner] - pivot), atol=1e-6
    )
    np.testing.assert_allclose(mapped[:-1][~inner], W[~inner], atol=1e-15)
    np.testing.assert_allclose(mapped[-1], pivot)
