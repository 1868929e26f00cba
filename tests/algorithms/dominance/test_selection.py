"""The selection of NSGA-II and NSGA-III, against a plain NumPy rendering of its formula."""

import numpy as np
import pytest

import moosweep
from moosweep_algorithms import crowding_distance, weight_vectors
from moosweep_algorithms._dominance.hyperplane import normalised, unknown_hyperplane
from moosweep_algorithms._dominance.nsga3 import associate
from moosweep_algorithms._selection.reference_lines import unit_columns
from selection_cases import KEEP, assert_keeps_best, plain_crowding, survivors
from support import dominates, plain_ranks


def test_nsga2(F):
    np.testing.assert_allclose(crowding_distance(F), plain_crowding(F, plain_ranks(F)))
    assert_keeps_best(survivors("nsga2", F)[0], plain_ranks(F), -plain_crowding(F, plain_ranks(F)))


@pytest.mark.parametrize("rule", ["dominance", "rank"])
def test_nsga2_tournaments(F, rule):
    problem = moosweep.problem("dtlz2", objectives=F.shape[1])
    algorithm = moosweep.algorithm("nsga2", population=len(F), binary_tournament=rule)
    run, ranks = moosweep.Run(problem, 0, 1, {}), plain_ranks(F)
    crowding = np.where(np.bincount(ranks)[ranks] > 1, plain_crowding(F, ranks), np.inf)
    beats = np.array([[dominates(a, b) for b in F] for a in F]) if rule == "dominance" else ranks[:, None] < ranks
    by_crowding = (crowding[:, None] > crowding) + (crowding[:, None] == crowding) / 2
    chances = np.where(beats | beats.T, beats, by_crowding) * (1 - np.eye(len(F)))
    kept, fitness = algorithm.survive(F, len(F), run)
    wins = np.bincount(kept[algorithm.choose_parent_rows(run, F[kept], fitness, 300_000)], minlength=len(F))
    np.testing.assert_allclose(wins / 300_000, chances.sum(axis=1) / chances.sum(), atol=0.002)


def test_nsga3_tells_apart_points_that_all_but_lie_on_a_line():
    Y = np.array([[7e-11, 4e-12, 15.1], [3e-12, 4e-12, 1.0], [0.5, 0.4, 0.3]])
    lines = unit_columns(np.array([[0.0, 0, 1], [1, 1, 1]]))
    niches, gaps = associate(Y, lines)
    assert niches.tolist() == [0, 0, 1]
    np.testing.assert_allclose(gaps, [7e-11**2 + 4e-12**2, 5e-12**2, 0.02], rtol=1e-9)


def test_nsga3_intercepts():
    F = np.array([[4, 0.1, 0], [0, 2, 0.1], [0.1, 0, 1], [5, 3, 2], [1, 1, 0.3]]) + 7
    np.testing.assert_allclose(normalised(unknown_hyperplane(3), F), (F - 7) * np.linalg.solve(F[:3] - 7, np.ones(3)))


def test_nsga3_niching(F):
    ranks, kept = plain_ranks(F), np.isin(range(len(F)), survivors("nsga3", F)[0])
    last = np.sort(ranks)[KEEP - 1]
    assert kept.sum() == KEEP and kept[ranks < last].all() and not kept[ranks > last].any()
    Y = normalised(unknown_hyperplane(F.shape[1]), F[ranks <= last])
    kept, ranks = kept[ranks <= last], ranks[ranks <= last]
    lines = unit_columns(weight_vectors("lattice", F.shape[1], KEEP)).T
    distances = np.linalg.norm(Y[:, None] - (Y @ lines.T)[..., None] * lines, axis=2)
    niches = distances.argmin(axis=1)
    crowd = np.bincount(niches[kept], minlength=KEEP)
    # No niche that was given a member is fuller by two than one that still has candidates.
    assert crowd[niches[kept & (ranks == last)]].max() <= crowd[niches[~kept]].min(initial=KEEP) + 1
    for niche in set(niches[kept]) - set(niches[ranks < last]):
        assert kept[np.where(niches == niche, distances[:, niche], np.inf).argmin()]
