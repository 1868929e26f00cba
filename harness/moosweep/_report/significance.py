"""Tests and effect sizes on samples of costs, where lower is better and NaN, no score, is worst."""

import collections
import math
import warnings
from collections.abc import Sequence
from typing import Any

import numpy as np

from moosweep.compiled import Floats

Pair = tuple[Floats, Floats]
TESTS = {
    "rank-sum": "two-sided Mann-Whitney rank-sum test",
    "rank-sum-one-tailed": "one-tailed Mann-Whitney rank-sum test in the observed direction",
    "t-one-tailed": "one-tailed Welch t-test in the observed direction",
}
CORRECTIONS = {"holm": "Holm's correction", "bonferroni": "Bonferroni's correction", "none": "No correction"}
_EXACT_UP_TO = 8  # SciPy's own limit for the exact rank-sum distribution


def _last_if_unscored(costs: Floats) -> Floats:
    return np.where(np.isnan(costs), np.inf, costs)


def a12(a: Floats, b: Floats) -> float:
    """Vargha and Delaney's chance that a run of a beats a run of b, a tie counting half."""
    own, other = _last_if_unscored(a), np.sort(_last_if_unscored(b))
    not_worse = np.searchsorted(other, own, "left") + np.searchsorted(other, own, "right")
    return float(1 - not_worse.mean() / (2 * len(b)))


def least_p(test: str, a: int, b: int) -> float:
    """The smallest p-value that samples of these sizes can give."""
    if min(a, b) < 2:
        return 1.0
    if test == "t-one-tailed" or min(a, b) > 100:
        return 0.0
    return (2 if test == "rank-sum" else 1) / math.comb(a + b, a)


def p_values(pairs: Sequence[Pair], test: str) -> Floats:
    found = np.ones(len(pairs))
    if not pairs:
        return found
    from scipy import stats  # most of a second, which a sweep of one algorithm is spared

    with warnings.catch_warnings(action="ignore"):  # constant samples
        if test == "t-one-tailed":
            found[:] = [stats.ttest_ind(a, b, equal_var=False, nan_policy="omit").pvalue / 2 for a, b in pairs]
            return np.where(np.isnan(found), 1.0, found)
        # SciPy picks one method for a whole stack, so only samples too large for the exact one are stacked.
        stacks: dict[Any, list[int]] = collections.defaultdict(list)
        for i, (a, b) in enumerate(pairs):
            stacks[(len(a), len(b)) if min(len(a), len(b)) > _EXACT_UP_TO else i].append(i)
        for places in stacks.values():
            a, b = (_last_if_unscored(np.array([pairs[i][side] for i in places])) for side in (0, 1))
            sides = ["two-sided"] if test == "rank-sum" else ["less", "greater"]
            found[places] = np.min(
                [stats.mannwhitneyu(a, b, alternative=side, axis=1).pvalue for side in sides], axis=0
            )
    return np.where(np.isnan(found), 1.0, found)


def adjusted(p: Floats, correction: str) -> Floats:
    if correction != "holm":
        return np.minimum(p * (len(p) if correction == "bonferroni" else 1), 1.0)
    order, result = np.argsort(p), np.empty(len(p))
    result[order] = np.maximum.accumulate(p[order] * np.arange(len(p), 0, -1))
    return np.minimum(result, 1.0)


def friedman(ranks: Floats, alpha: float) -> tuple[float, float]:
    """From ranks with a row a problem: Friedman's p-value, and Nemenyi's critical difference of mean ranks."""
    problems, algorithms = ranks.shape
    if problems < 2 or algorithms < 2:
        return math.nan, math.nan
    from scipy import stats

    q = stats.studentized_range.ppf(1 - alpha, algorithms, np.inf) / math.sqrt(2)
    difference = float(q * math.sqrt(algorithms * (algorithms + 1) / (6 * problems)))
    if algorithms < 3:
        return math.nan, difference
    return (float(stats.friedmanchisquare(*ranks.T).pvalue) if np.ptp(ranks) else 1.0), difference
