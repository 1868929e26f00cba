"""Racing on costs that are given by a formula, and its tests against independent ones."""

import itertools
import json
import math

import numpy as np
import pytest
from scipy import stats

from moosweep._core.signed_rank import signed_ranks
from moosweep._tuning.elimination import beaten
from moosweep._tuning.racing import Racing
from moosweep._tuning.space import Numbers, Options, Space
from moosweep._tuning.surrogate import Surrogate
from support import ROOT

SPACE = Space(
    {"n": Numbers(1, 100, False, True), "x": Numbers(0.01, 100, True, False), "c": Options("abc", "abc")}, (50, 1.0, 0)
)


def true_cost(values):
    n, x, c = values or SPACE.defaults
    return ((n - 20) / 40) ** 2 + (math.log10(x) - 1) ** 2 + (c != 2) / 2


def noisy(values, block):
    noise = np.random.default_rng([block, abs(hash(values or ()))]).normal()
    return true_cost(values) + 0.1 * noise


def raced(cost, budget, seed=0, space=SPACE, accepts=lambda values: True):
    racing, asked, costs = Racing(space, 1, budget, seed, accepts), [], None
    steps = racing.steps()
    try:
        while True:
            asked += (step := steps.send(costs))
            costs = [cost(*trial) for trial in step]
    except StopIteration:
        return racing, asked


def test_eliminations_are_those_of_scipy_and_scikit_posthocs():
    cases = json.loads((ROOT / "tests" / "data" / "oracles" / "racing.json").read_text())["cases"]
    assert [np.flatnonzero(beaten(np.array(costs, float))).tolist() for costs, _ in cases] == [own for _, own in cases]
    assert 15 < sum(bool(dropped) for _, dropped in cases) < len(cases)


@pytest.mark.parametrize("size", [5, 6, 11, 30, 300])
def test_the_signed_rank_test_is_scipys(size):
    rng = np.random.default_rng(size)
    for digits in (15, 0) if size < 12 or size > 200 else (15,):
        a, b = (2 * rng.normal(size=size) + 0.5).round(digits), (2 * rng.normal(size=size)).round(digits)
        theirs = stats.wilcoxon((a - b)[a != b], method="asymptotic" if size > 200 else "auto")
        won, lost, p = signed_ranks(a, b)
        assert min(won, lost) == theirs.statistic and p == pytest.approx(theirs.pvalue, rel=1e-9)
        assert list(beaten(np.column_stack([a, b]))) == [p < 0.05 and won < lost, p < 0.05 and lost < won]


def test_failures_and_ties_are_ranked_without_arithmetic():
    costs = np.array([[1, 1, np.inf]] * 6)
    assert list(beaten(costs)) == [False, False, True] and list(beaten(costs[:, 1:])) == [False, True]
    assert not beaten(np.full((6, 3), np.inf)).any() and not beaten(np.full((6, 2), np.inf)).any()


@pytest.mark.parametrize("budget", [10, 11, 24, 57, 300, 1000])
def test_it_spends_its_budget_and_no_more_and_races_the_defaults_first(budget):
    for seed in range(4):
        racing, asked = raced(noisy, budget, seed)
        assert len(set(asked)) == len(asked) == racing.spent == sum(race.runs for race in racing.races)
        assert 0.9 * budget - 5 <= racing.spent <= budget and {(None, block) for block in range(5)} <= set(asked)
        for n, x, c in {values for values, _ in asked} - {None}:
            assert n in range(1, 101) and 0.01 <= x <= 100 and c in range(3)


def test_the_defaults_win_a_tie_and_a_refusal_costs_nothing():
    assert raced(lambda values, block: block, 200)[0].elites[0].values is None
    racing, asked = raced(noisy, 300, accepts=lambda values: values[0] % 5 == 0)
    assert racing.spent > 280 and all(values is None or values[0] % 5 == 0 for values, _ in asked)


def test_a_small_space_is_tried_whole():
    space = Space({"a": Options([0, 1, 2], "012"), "b": Numbers(1, 2, False, True)}, (0, 1))
    racing, asked = raced(lambda values, block: -sum(values or (0, 1)), 500, space=space)
    assert {values or (0, 1) for values, _ in asked} == set(itertools.product(range(3), (1, 2)))
    assert racing.elites[0].values == (2, 2) and racing.spent < 100


def test_the_surrogate_finds_the_parameter_that_matters():
    rng = np.random.default_rng(0)
    known, new = (np.column_stack([rng.random((size, 2)), rng.integers(3, size=size)]) for size in (80, 200))

    def cost(places):
        return 4 * (places[:, 1] - 0.3) ** 2 + (places[:, 2] == 1)

    surrogate = Surrogate(
        known, np.array([False, False, True]), cost(known) + rng.normal(0, 0.05, 80), np.full(80, 5.0)
    )
    assert stats.spearmanr(surrogate.promise(new), cost(new)).statistic > 0.95


def test_it_beats_random_search_at_an_equal_budget():
    def by_chance(seed, repeats):
        rng = np.random.default_rng(seed)
        drawn = [(rng.integers(1, 101), 10 ** rng.uniform(-2, 2), rng.integers(3)) for _ in range(500 // repeats)]
        return true_cost(min(drawn, key=lambda values: sum(noisy(values, block) for block in range(repeats))))

    ours = [true_cost(raced(noisy, 500, seed)[0].elites[0].values) for seed in range(15)]
    for repeats in (1, 5):
        assert np.median(ours) < np.median([by_chance(seed, repeats) for seed in range(15)])
