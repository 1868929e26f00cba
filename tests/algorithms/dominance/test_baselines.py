"""The selections of SPEA2, GDE3 and AGE-MOEA-II against their papers' formulas, and against pymoo."""

from types import SimpleNamespace

import numpy as np
import pytest
from pymoo.algorithms.moo import age, age2
from pymoo.algorithms.moo.spea2 import SPEA2Survival
from pymoo.core.population import Population
from scipy.optimize import brentq

import moosweep
from moosweep_algorithms._dominance.agemoea2 import geometric_survivors, survival_scores
from moosweep_algorithms._dominance.front_shape import curvature, normalised_by_front
from moosweep_algorithms._dominance.gde3 import contest
from moosweep_algorithms._selection.pruning import pruned
from selection_cases import KEEP, assert_keeps_best, plain_crowding, survivors
from support import plain_ranks

pytestmark = pytest.mark.slow


def on_surface(objectives, p, size=30):
    """The corners of Σf^p = 1, and random points of it."""
    shares = np.random.default_rng(objectives).dirichlet(np.ones(objectives), size - objectives)
    return np.vstack([np.eye(objectives), shares ** (1 / p)])


@pytest.mark.parametrize("objectives", [2, 3, 8])
def test_spea2_truncates_as_pymoo_does(objectives):
    F = on_surface(objectives, 2, 60)
    theirs = SPEA2Survival(filter_infeasible=False).do(None, Population.new(F=F), n_survive=KEEP).get("F")
    assert sorted(F[survivors("spea2", F)[0]].tolist()) == sorted(theirs.tolist())


@pytest.mark.parametrize("name", ["spea2", "rvea"])
def test_no_child_is_a_copy_of_a_parent(name):
    """Without crossover, a third of the children would escape mutation."""
    seen = []
    problem = moosweep.Problem(lambda X: seen.append(X.copy()) or X[:, :2], [0] * 8, [1] * 8, 2)
    moosweep.solve(moosweep.algorithm(name, population=20, crossover_rate=0), problem, evaluations=200)
    assert len(np.unique(np.vstack(seen), axis=0)) == 200


def test_gde3_pairs():
    pairs = [  # the objectives and the violation of a parent and of its trial, and who stays
        ([1, 1, 0], [1, 1, 0], "trial"),
        ([1, 1, 0], [0, 1, 0], "trial"),
        ([1, 1, 0], [1, 2, 0], "parent"),
        ([1, 1, 0], [0, 2, 0], "parent trial"),
        ([1, 1, 0], [0, 0, 1], "parent"),
        ([1, 1, 1], [2, 2, 0], "trial"),
        ([1, 1, 1], [2, 2, 1], "trial"),
        ([1, 1, 1], [0, 0, 2], "parent"),
    ]
    for parent, trial, expected in pairs:
        rows = np.array([parent, [9, 9, 0], trial], float)  # the second parent has no trial, as at a budget's end
        stay = contest(rows[:, :2].copy(), rows[:, 2].copy(), 2)
        assert sorted(stay) == sorted([1, *({"parent": 0, "trial": 2}[who] for who in expected.split())])


def test_gde3_prunes_one_member_at_a_time(F):
    ranks, left = plain_ranks(F), list(range(len(F)))
    while len(left) > KEEP:
        left.pop(np.lexsort((plain_crowding(F[left], ranks[left]), -ranks[left]))[0])
    assert ranks[pruned(F, KEEP)].tolist() == ranks[left].tolist()
    if np.isfinite(plain_crowding(F[left], ranks[left])[ranks[left] == ranks[left].max()]).any():  # or ends tie
        assert pruned(F, KEEP).tolist() == left


def plain_scores(Y, extremes, p):
    def projected(Y):
        return Y / np.linalg.norm(Y, p, axis=-1, keepdims=True)

    P = projected(Y)
    halves = np.linalg.norm(P[:, None] - projected(P[:, None] + P), axis=2)
    distances = (halves + halves.T) / np.linalg.norm(Y, p, axis=1, keepdims=True)
    scores = dict.fromkeys(extremes, np.inf)
    while len(scores) < len(Y):
        sums = {i: np.sort(distances[i, list(scores)])[:2].sum() for i in range(len(Y)) if i not in scores}
        scores[max(sums, key=sums.get)] = max(sums.values())
    return np.array([scores[i] for i in range(len(Y))])


@pytest.mark.parametrize("keep_later_fronts", [False, True])
def test_agemoea2_selects_by_score_and_then_by_proximity(F, keep_later_fronts):
    F = np.vstack([F[:12], F[12:] + F.max(axis=0) / 2]) if keep_later_fronts else F
    ranks, extremes = plain_ranks(F), []
    Y = (F - F.min(axis=0)) / np.ptp(F[ranks == 0], axis=0)
    for axis in range(F.shape[1]):
        gaps = np.square(np.delete(Y[ranks == 0], axis, axis=1)).sum(axis=1)
        extremes.append(next(i for i in gaps.argsort() if i not in extremes))
    plane = np.linalg.solve(Y[ranks == 0][extremes], np.ones(F.shape[1]))
    Y = Y * plane if (plane > 0).all() else Y
    centre = min(np.delete(Y[ranks == 0], extremes, axis=0), key=np.linalg.norm)
    p = curvature(Y[ranks == 0], np.array(extremes))
    assert p == pytest.approx(brentq(lambda p: (centre**p).sum() - 1, 0.1, 20), abs=1e-5)
    costs = np.linalg.norm(Y, p, axis=1)
    costs[ranks == 0] = -plain_scores(Y[ranks == 0], extremes, p)
    assert_keeps_best(geometric_survivors(F, KEEP)[0], ranks, costs)


@pytest.fixture
def pymoo_survival(monkeypatch):
    """pymoo's functions as plain Python, since compiling them takes many seconds."""
    for module in (age, age2):
        monkeypatch.setattr(module, "numba", SimpleNamespace(float64=float, intp=int, boolean=bool))
        for name, function in vars(module).items():
            if hasattr(function, "py_func"):
                monkeypatch.setattr(module, name, function.py_func)
    survival = age2.AGEMOEA2Survival()
    survival.pairwise_distances = survival.pairwise_distances.py_func
    return survival


@pytest.mark.parametrize(("objectives", "p"), [(2, 0.5), (3, 2), (5, 3)])
def test_agemoea2_finds_the_surface_and_scores_it_as_pymoo_does(objectives, p, pymoo_survival):
    F = on_surface(objectives, p) * np.arange(1, objectives + 1) + 5
    _, front, extremes = normalised_by_front(F, np.zeros(len(F), np.int64))
    assert curvature(front, extremes) == pytest.approx(p, abs=1e-5)
    theirs = pymoo_survival.survival_score(F.copy(), F.min(axis=0))[0]
    assert survival_scores(front, extremes, float(p), len(F)) == pytest.approx(theirs, rel=1e-4)
