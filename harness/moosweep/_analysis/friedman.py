"""Tests across problems, from ranks with a row for each problem and a column for each algorithm."""

import itertools
import math

import numpy as np

from moosweep.compiled import Floats

_MOST_COUNTED = 100_000  # arrangements of the ranks
_DRAWS = 19_999


def _too_few(ranks: Floats) -> bool:
    return len(ranks) < 2 or len(ranks.T) < 2


def chi_square_p(ranks: Floats) -> float:
    """Friedman's p-value as papers print it, by an approximation that needs many problems and three algorithms."""
    if _too_few(ranks) or ranks.shape[1] < 3:
        return math.nan
    from scipy import stats

    return float(stats.friedmanchisquare(*ranks.T).pvalue) if np.ptp(ranks) else 1.0


def permutation_p(ranks: Floats) -> float:
    """The share of all shufflings of each problem's ranks that spread the algorithms' rank sums as widely.

    They are counted where they are few, and else drawn. The draws do not depend on the order of rows or columns.
    """
    if _too_few(ranks):
        return math.nan
    problems, algorithms = ranks.shape
    observed = np.square(ranks.sum(axis=0)).sum()
    first, *rest = sorted(np.sort(ranks, axis=1).tolist())
    sums = np.array([first])
    if math.factorial(algorithms) ** (problems - 1) <= _MOST_COUNTED:
        for row in rest:
            sums = (sums[:, None] + np.array(list(itertools.permutations(row)))).reshape(-1, algorithms)
        return float(np.mean(np.square(sums).sum(axis=1) >= observed))
    rng = np.random.default_rng(0)
    for row in rest:
        sums = sums + rng.permuted(np.tile(row, (_DRAWS, 1)), axis=1)
    return float((1 + np.sum(np.square(sums).sum(axis=1) >= observed)) / (1 + _DRAWS))


def bootstrapped(ranks: Floats, alpha: float) -> tuple[Floats, Floats, Floats]:
    """For each mean rank, the ends of a percentile interval when the problems are resampled, and its share of firsts.

    The draws do not depend on the order of the rows, and algorithms that are level share a first.
    """
    if _too_few(ranks):
        unknown = np.full(ranks.shape[1], math.nan)
        return unknown, unknown, unknown
    ranks = ranks[np.lexsort(ranks.T)]
    counts = np.random.default_rng(0).multinomial(len(ranks), np.full(len(ranks), 1 / len(ranks)), _DRAWS)
    means = counts @ ranks / len(ranks)
    first = means == means.min(axis=1, keepdims=True)
    low, high = np.quantile(means, [alpha / 2, 1 - alpha / 2], axis=0, method="inverted_cdf")
    return low, high, (first / first.sum(axis=1, keepdims=True)).mean(axis=0)


def critical_difference(ranks: Floats, alpha: float) -> float:
    """Nemenyi's, between two mean ranks."""
    if _too_few(ranks):
        return math.nan
    from scipy import stats

    problems, algorithms = ranks.shape
    q = stats.studentized_range.ppf(1 - alpha, algorithms, np.inf) / math.sqrt(2)
    return float(q * math.sqrt(algorithms * (algorithms + 1) / (6 * problems)))
