"""Tests and effect sizes on samples of costs, where lower is better and NaN, no score, is worst."""

import functools
import math
from collections.abc import Sequence

import numpy as np

from moosweep._analysis import rank_sum
from moosweep._analysis.summaries import mean_and_deviation
from moosweep.compiled import Floats

Pair = tuple[Floats, Floats]
TESTS = {
    "rank-sum": "two-sided Mann-Whitney rank-sum test",
    "rank-sum-one-tailed": "one-tailed Mann-Whitney rank-sum test in the observed direction",
    "t-one-tailed": "one-tailed Welch t-test in the observed direction",
}
CORRECTIONS = {"holm": "Holm's correction", "bonferroni": "Bonferroni's correction", "none": "No correction"}


def _lead(a: Floats, b: Floats) -> int:
    """The pairs of runs that a wins, less those that it loses. NumPy sorts NaN last."""
    other = np.sort(b)
    return len(a) * len(b) - int((np.searchsorted(other, a, "left") + np.searchsorted(other, a, "right")).sum())


def a12(a: Floats, b: Floats) -> float:
    """Vargha and Delaney's chance that a run of a beats a run of b, a tie counting half."""
    pairs = len(a) * len(b)
    return (pairs + _lead(a, b)) / (2 * pairs)


def _scored(costs: Floats) -> Floats:
    return costs[~np.isnan(costs)]


def is_ahead(a: Floats, b: Floats, test: str) -> bool:
    """In the sense that the test measures."""
    if test == "t-one-tailed":
        return mean_and_deviation(_scored(a))[0] < mean_and_deviation(_scored(b))[0]
    return _lead(a, b) > 0


def _p_value(a: Floats, b: Floats, test: str) -> float:
    if test == "t-one-tailed":
        return _welch(_scored(a), _scored(b))
    return min(rank_sum.smaller_tail(a, b) * (2 if test == "rank-sum" else 1), 1.0)


def p_values(pairs: Sequence[Pair], test: str) -> Floats:
    return np.array([_p_value(a, b, test) for a, b in pairs], dtype=np.float64)


def _welch(a: Floats, b: Floats) -> float:
    """Two constant samples have no t, and get the exact chance of being dealt so."""
    from scipy.special import stdtr

    if min(len(a), len(b)) < 2:
        return 1.0
    (mean_a, sd_a), (mean_b, sd_b) = mean_and_deviation(a), mean_and_deviation(b)
    errors = sd_a / math.sqrt(len(a)), sd_b / math.sqrt(len(b))
    error = math.hypot(*errors)
    if error == 0:
        return rank_sum.smaller_tail(a, b)
    freedom = 1 / ((errors[0] / error) ** 4 / (len(a) - 1) + (errors[1] / error) ** 4 / (len(b) - 1))
    p = float(stdtr(freedom, -abs(mean_a - mean_b) / error))
    return 1.0 if math.isnan(p) else p


def least_p(a: Floats, b: Floats, test: str) -> float:
    """The smallest p-value that this test can give with as many runs."""
    if test != "t-one-tailed":
        return _separated(len(a), len(b), test)
    a, b = _scored(a), _scored(b)
    if min(len(a), len(b)) < 2:
        return 1.0
    return _separated(len(a), len(b), "rank-sum-one-tailed") if a.min() == a.max() and b.min() == b.max() else 0.0


@functools.cache
def _separated(a: int, b: int, test: str) -> float:
    return _p_value(np.arange(float(a)), a + np.arange(float(b)), test)


def adjusted(p: Floats, correction: str) -> Floats:
    if correction != "holm":
        return np.minimum(p * (len(p) if correction == "bonferroni" else 1), 1.0)
    order, result = np.argsort(p), np.empty(len(p))
    result[order] = np.maximum.accumulate(p[order] * np.arange(len(p), 0, -1))
    return np.minimum(result, 1.0)


def next_factor(corrected: Floats, correction: str, alpha: float) -> int:
    """What the correction multiplies the p-value by that would be the next to be significant."""
    return {"holm": int((corrected >= alpha).sum()), "bonferroni": len(corrected), "none": 1}[correction]
