"""P-values against brute force and formulas, and error rates by simulation."""

import itertools
import math

import numpy as np
import pytest
from scipy import stats

from moosweep._analysis import friedman, significance


def p_of(a, b, test="rank-sum"):
    return significance.p_values([(np.array(a, float), np.array(b, float))], test)[0]


def test_rank_sum_against_every_way_to_deal_the_runs():
    rng = np.random.default_rng(1)
    for _ in range(150):
        m, n = rng.integers(1, 8, 2)
        pooled = rng.choice([np.nan, np.inf, *range(rng.choice([1, 3, 50]))], m + n)
        ranks = stats.rankdata(np.nan_to_num(pooled, nan=1e9, posinf=1e6))
        sums = np.array([sum(part) for part in itertools.combinations(ranks, m)])
        tail = min(np.mean(sums <= ranks[:m].sum()), np.mean(sums >= ranks[:m].sum()))
        a, b = pooled[:m], pooled[m:]
        assert p_of(a, b, "rank-sum-one-tailed") == pytest.approx(tail, rel=1e-12)
        assert p_of(a, b) == p_of(b, a) == pytest.approx(min(2 * tail, 1), rel=1e-12)
        assert significance.a12(a, b) == pytest.approx(1 - (ranks[:m].sum() - m * (m + 1) / 2) / (m * n))


@pytest.mark.parametrize(("m", "n"), [(9, 9), (30, 31), (100, 100), (10, 400), (200, 200)])
def test_rank_sum_at_many_seeds(m, n):
    rng = np.random.default_rng(m)
    assert p_of(range(m), range(m, m + n)) == pytest.approx(2 / math.comb(m + n, m), rel=1e-10, abs=0)
    a, b = rng.normal(size=m), rng.normal(0.3, size=n)
    if m <= 100:
        assert p_of(a, b) == pytest.approx(stats.mannwhitneyu(a, b, method="exact").pvalue, rel=1e-9)
    # With two values only, the rank sum counts successes, and the test is Fisher's.
    counts = [[(own > 0).sum(), (own <= 0).sum()] for own in (a, b)]
    fisher = min(stats.fisher_exact(counts, side).pvalue for side in ("less", "greater"))
    assert p_of(a > 0, np.where(b > 0, 1, 0), "rank-sum-one-tailed") == pytest.approx(fisher, rel=1e-9)


def test_ties_are_no_extra_evidence():
    assert p_of([0] * 3, [1] * 3) == 0.1
    assert p_of([0] * 30, [0] * 30) == 1
    # Of the three levels, all nine 0s go one way and all nine 5s the other.
    assert p_of([2] * 12 + [5] * 9, [0] * 9 + [2] * 12) == pytest.approx(2 * math.comb(24, 12) / math.comb(42, 21))


def test_beyond_the_exact_limit():
    rng = np.random.default_rng(1)
    a, b = rng.normal(size=300), rng.normal(0.2, size=300)
    assert p_of(a, b) == pytest.approx(stats.mannwhitneyu(a, b).pvalue)
    rare = stats.fisher_exact([[4, 296], [0, 300]]).pvalue
    assert p_of([1] * 4 + [0] * 296, [0] * 300) == pytest.approx(rare, rel=0.1)


@pytest.mark.parametrize(("seeds", "levels", "unscored"), [(3, 2, 0), (9, 10**9, 0), (12, 3, 0.3)])
def test_equal_algorithms_are_told_apart_at_most_at_the_stated_rate(seeds, levels, unscored):
    rng, trials = np.random.default_rng(seeds), 1000
    runs = np.where(rng.random((trials, 3, seeds)) < unscored, np.nan, rng.integers(levels, size=(trials, 3, seeds)))
    p = np.array([significance.p_values(list(itertools.combinations(own, 2)), "rank-sum") for own in runs])
    most = stats.binom.ppf(0.999, trials, 0.05)
    assert (p[:, 0] < 0.05).sum() <= most
    assert sum(significance.adjusted(row, "holm").min() < 0.05 for row in p) <= most


def test_the_t_test_on_constant_and_huge_scores():
    assert p_of([0.1] * 3, [0.7] * 3, "t-one-tailed") == 1 / 20
    assert p_of([0.1] * 3, [0.1] * 7, "t-one-tailed") == 1
    a, b = np.array([1, 2, 3, 5.0]), np.array([4, 6, 7, 9, 9.0])
    expected = stats.ttest_ind(a, b, equal_var=False, alternative="less").pvalue
    for factor in (1e-300, 1, 1e307):
        assert p_of(a * factor, [*b * factor, np.nan], "t-one-tailed") == pytest.approx(expected)


def test_friedman_with_few_problems_and_ties():
    assert friedman.permutation_p(np.array([[1.0, 2, 3]] * 3)) == pytest.approx(1 / 36)
    assert friedman.permutation_p(np.array([[1.5, 1.5, 3]] * 3)) == pytest.approx(1 / 9)  # chi-square gives 0.0498
    assert friedman.permutation_p(np.array([[1.0, 2]] * 5)) == stats.binomtest(5, 5).pvalue
    one_wins = np.array([[1.0] + [11.5] * 20] * 2)
    assert friedman.permutation_p(one_wins) == pytest.approx(1 / 21, abs=0.005)  # drawn: three standard errors
    ranks = stats.rankdata(np.random.default_rng(1).random((40, 5)), axis=1)
    assert friedman.permutation_p(ranks) == friedman.permutation_p(ranks[::-1, ::-1])
    assert friedman.permutation_p(ranks) == pytest.approx(stats.friedmanchisquare(*ranks.T).pvalue, abs=0.02)
