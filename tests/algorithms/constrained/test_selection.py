"""The steps of CCMO, C-TAEA and PPS, against plain NumPy and against pymoo."""

import sys

import numpy as np
import pytest

import moosweep
from moosweep._core.execution import fitted
from moosweep_algorithms import weight_vectors
from moosweep_algorithms._constrained.ctaea import Subregions, restricted_mating
from moosweep_algorithms._constrained.members import Members, evaluated, selected
from moosweep_algorithms._constrained.pps import Schedule, archived
from selection_cases import KEEP, assert_keeps_best, plain_crowding
from support import plain_ranks

pytestmark = pytest.mark.slow


def violations(count, share):
    rng = np.random.default_rng(3)
    return rng.random(count) * (rng.permutation(count) < share * count)


def plain_strength_fitness(F, violation):
    pareto = (F[:, None] <= F).all(axis=2) & (F[:, None] < F).any(axis=2)
    beats = (violation[:, None] < violation) | ((violation[:, None] == violation) & pareto)
    distances = np.sort(np.linalg.norm(F[:, None] - F, axis=2), axis=1)
    return beats.sum(axis=1) @ beats + 1 / (distances[:, int(np.sqrt(len(F)))] + 2)


def plain_spea2(F, violation):
    fitness = plain_strength_fitness(F, violation)
    kept = list(np.flatnonzero(fitness < 1))
    while len(kept) > KEEP:
        kept.remove(min(kept, key=lambda i: sorted(np.linalg.norm(F[kept] - F[i], axis=1))))
    return sorted(kept if len(kept) == KEEP else fitness.argsort()[:KEEP])


@pytest.mark.parametrize("share", [0.2, 0.7, 1])
def test_ccmo_selects_with_and_without_violations(F, share):
    ccmo, violation = moosweep.algorithm("ccmo"), violations(len(F), share)
    assert sorted(ccmo._with_constraints(F, violation, KEEP)[0]) == plain_spea2(F, violation)
    assert sorted(ccmo._without_constraints(F, violation, KEEP)[0]) == plain_spea2(F, 0 * violation)


def subregions_of(F):
    W = weight_vectors("lattice", F.shape[1], KEEP)
    subregions = Subregions(W)
    subregions.ideal = F.min(axis=0)
    Y, U = F - F.min(axis=0), W / np.linalg.norm(W, axis=1, keepdims=True)
    regions = np.linalg.norm(Y[:, None] - (Y @ U.T)[:, :, None] * U, axis=2).argmin(axis=1)
    return subregions, regions, (Y / np.where(W > 0, W, 1e-4)[regions]).max(axis=1)


@pytest.mark.parametrize("share", [0, 0.2])
def test_the_convergence_archive_thins_its_most_crowded_subregion(F, share):
    (subregions, regions, values), violation = subregions_of(F), violations(len(F), share)
    feasible = np.flatnonzero(violation == 0)
    ranks = plain_ranks(F[feasible])
    S = list(feasible[ranks <= np.sort(ranks)[KEEP - 1]])

    def crowding(i):
        others = [j for j in S if j != i and regions[j] == regions[i]]
        return len(others), -np.linalg.norm(F[others] - F[i], axis=1).min(initial=np.inf), values[i]

    while len(S) > KEEP:
        S.remove(max(S, key=crowding))
    assert sorted(subregions.convergence_archive(F, violation, KEEP)[0]) == S


@pytest.mark.parametrize("share", [0.5, 0.8, 1])
def test_the_convergence_archive_is_filled_by_violation_and_tchebycheff(F, share):
    (subregions, _, values), violation = subregions_of(F), violations(len(F), share)
    ranks = np.full(len(F), -1)
    ranks[violation > 0] = plain_ranks(np.column_stack([violation, values])[violation > 0])
    assert_keeps_best(subregions.convergence_archive(F, violation, KEEP)[0], ranks, violation)


def test_the_diversity_archive_takes_what_the_other_lacks(F):
    subregions, regions, values = subregions_of(F)
    converged, left, S = F[:, 0].argsort()[:KEEP], list(values.argsort()), []
    for turn in range(1, 2 * len(F)):
        for region in range(KEEP):
            room = max(turn - np.count_nonzero(regions[converged] == region), 0)
            S += [i for i in left if regions[i] == region and i not in S][:room]
    assert subregions.diversity_archive(F[converged], F, violations(len(F), 1), KEEP)[0].tolist() == S[:KEEP]


def test_both_archives_are_those_of_pymoo_where_most_are_infeasible(F):
    from pymoo.algorithms.moo.ctaea import CADASurvival
    from pymoo.core.population import Population

    subregions, violation = subregions_of(F)[0], violations(len(F), 0.8)
    peer = CADASurvival(weight_vectors("lattice", F.shape[1], KEEP))
    peer.ideal_point = subregions.ideal
    everyone = Population.new(F=F, G=violation[:, None], row=np.arange(len(F)))
    convergence = peer._updateCA(everyone, KEEP)
    kept = subregions.convergence_archive(F, violation, KEEP)[0]
    assert sorted(kept) == sorted(convergence.get("row"))
    diversity = peer._updateDA(convergence, everyone, KEEP)
    assert subregions.diversity_archive(F[kept], F, violation, KEEP)[0].tolist() == diversity.get("row").tolist()


@pytest.mark.parametrize(("front", "first"), [([1, 1, 1, 0, 1, 0, 0, 0], 1), ([1, 0, 0, 0, 0, 0, 1, 0], 0)])
def test_restricted_mating(front, first):
    F = np.array([[0.0, 1], [1, 2], [2, 0], [0, 0], [5, 5], [1, 1], [2, 2], [1e100, 1e100]])
    violation, sound = np.array([0, 0, 0, 1, 0, 1, 2, 0.5]), np.arange(8) < 7
    stream = moosweep.Run(moosweep.problem("zdt1"), 0, 1, {}).stream
    parents = restricted_mating(stream, F, violation, sound, np.array(front, bool), 40_000)
    wins = np.array([2.5, 1.5, 2, 0, 3, 1.5, 1.5, 0]) / 6  # of the six pairs in each archive, with a tie as half
    for chosen, chance in ((parents[::2], first), (parents[1::2], sum(front[:4]) / 8)):
        expected = wins * np.repeat([chance, 1 - chance], 4)
        assert np.bincount(chosen, minlength=8) / len(chosen) == pytest.approx(expected, abs=0.01)


def test_designs_without_objectives_come_last_in_order_of_violation():
    answers = [(np.nan, np.nan, 0.2), (3, 3, 9), (-1, sys.float_info.max, 0), (np.nan, 0, 0), (0, 1e30, 0.1), (2, 2, 0)]
    problem = moosweep.Problem(
        lambda x: (answers[int(x[0])][:2], answers[int(x[0])][2:]),
        [0],
        [5],
        2,
        constraints=1,
        on_failure="infeasible",
        vectorised=False,
    )
    run = moosweep.Run(problem, 6, 1, {})
    members = evaluated(run, np.arange(6.0)[:, None])
    kept, fitness = selected(run, members, 6, moosweep.algorithm("ccmo")._without_constraints)
    assert kept.X[:, 0].tolist() == [5, 1, 4, 0, 2, 3] and (np.diff(fitness) < 0).all()


def test_the_archive_of_pps_is_that_of_nsga2_without_copies(F):
    violation = violations(len(F), 0.2)
    X, feasible = np.arange(len(F))[:, None], violation == 0
    ranks, crowding = np.full(len(F), len(F)), np.zeros(len(F))
    ranks[feasible] = plain_ranks(F[feasible])
    crowding[feasible] = plain_crowding(F[feasible], ranks[feasible])
    twice = Members(*(np.concatenate([own, own]) for own in (X, F, violation)))
    assert_keeps_best(archived(twice, KEEP).X[:, 0], ranks, -crowding)


def test_the_tolerance_of_pps():
    schedule, violation = Schedule(moosweep.algorithm("pps")), np.array([0.5, 2.0])

    def epsilon(generation, feasible_share=0.0):
        F = np.array([[1, 5], [5 + 0.006 * min(generation, 10), 1]])  # each step is over a thousandth
        return schedule.next(F, violation, feasible_share, generation / 100)

    assert [epsilon(k) for k in range(30)] == [np.inf] * 30
    assert [epsilon(30), epsilon(31, 0.94)] == pytest.approx([2 * 0.9, 2 * 0.9**2])
    assert [epsilon(40, 0.95), epsilon(41)] == pytest.approx([2 * 0.5**2, 2 * 0.5**2 * 0.9])
    assert epsilon(80, 1) == 0 == Schedule(moosweep.algorithm("pps")).next(np.eye(2), violation, 0, 0.8)


@pytest.mark.parametrize("epsilon", [np.inf, 0.3, 0.0])
def test_a_child_replaces_the_members_that_it_beats_under_the_tolerance(epsilon, monkeypatch):
    """With the whole population as every neighbourhood and no limit on replacements, chance plays no part."""
    rng = np.random.default_rng(2)
    F = rng.random((200, 2)) + np.linspace(1, 0, 200)[:, None]
    violation = rng.choice([0, 0.2, 0.3, 0.6, 0.6, 0.9], 200, p=[0.02, 0.08, 0.1, 0.3, 0.3, 0.2])
    F[20::7], violation[20::7] = np.nan, 0.01
    rows, seen = iter(zip(F, violation[:, None], strict=True)), []
    problem = moosweep.Problem(lambda x: next(rows), [0] * 3, [1] * 3, 2, constraints=1, vectorised=False)
    monkeypatch.setattr(Schedule, "next", lambda self, F, *rest: seen.append(F) or epsilon)
    list(
        fitted(moosweep.algorithm("pps", population=8, replacements=8), problem).search(
            moosweep.Run(problem, 200, 1, {})
        )
    )
    W, members = np.maximum(weight_vectors("lattice", 2, 8), 1e-4), np.arange(8)
    counted = np.where(violation <= epsilon, 0, violation)
    for child in range(8, 200):
        if child % 8 == 0:
            assert np.array_equal(seen[child // 8 - 1], F[members])
        if not np.isnan(F[child, 0]):
            ideal = np.nanmin(F[: child + 1], axis=0)
            better = ((F[child] - ideal) / W).max(axis=1) < ((F[members] - ideal) / W).max(axis=1)
            members[(counted[child] < counted[members]) | ((counted[child] == counted[members]) & better)] = child
