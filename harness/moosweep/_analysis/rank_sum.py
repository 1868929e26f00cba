"""The rank-sum test: how many ways of dealing the pooled runs to two algorithms are as uneven as the real one."""

import functools
import math

import numpy as np

from moosweep.compiled import Floats, Integers, kernel

EXACT_UP_TO = 200  # seeds a side, or as many pairs of runs; the work grows with the square of those pairs


def is_exact(a: int, b: int) -> bool:
    return a * b <= EXACT_UP_TO**2


def smaller_tail(a: Floats, b: Floats) -> float:
    """The one-tailed p-value in the observed direction, given the ties. NaN ranks last, level with any other NaN."""
    a, b = sorted((a, b), key=len)
    _, level, ties = np.unique(np.concatenate([a, b]), return_inverse=True, return_counts=True)
    doubled = 2 * np.cumsum(ties) - ties + 1  # mean ranks, as whole numbers
    observed = int(doubled[level[: len(a)]].sum())
    if len(a) == len(b):  # the same to the last bit whichever comes first
        observed = min(observed, int(doubled @ ties) - observed)
    ranks = np.repeat(doubled, ties)
    if len(ties) == 1:
        return 1.0
    if not is_exact(len(a), len(b)):
        return _normal_tail(ranks, len(a), observed)
    # Each half of the runs is counted by itself. That is less work, and all halves without ties are alike.
    low, high = np.array_split(ranks, 2)
    tables = [_counted((half - half[0]).tobytes(), min(len(a), len(half))) for half in (low, high)]
    least = [np.cumsum(np.concatenate([[0], half])) for half in (low, high)]
    below, above = _tails(tables[0], tables[1], least[0], least[1], len(a), observed)
    return min(min(below, above) / math.comb(len(ranks), len(a)), 1.0)


def _normal_tail(ranks: Integers, chosen: int, observed: int) -> float:
    """The correction for continuity is half the widest step between ranks, which keeps heavy ties from misleading."""
    variance = chosen * (len(ranks) - chosen) / len(ranks) * ranks.var(ddof=1)
    gap = abs(observed - chosen * ranks.mean()) - np.diff(ranks).max() / 2
    return math.erfc(gap / math.sqrt(2 * variance)) / 2


@functools.lru_cache(maxsize=4)
def _counted(ranks: bytes, most: int) -> Floats:
    return _subsets(np.frombuffer(ranks, np.int64).copy(), most)


@kernel
def _subsets(ranks: Integers, most: int) -> Floats:
    """At [k, s]: how many subsets of k of these rising ranks sum to s more than the k smallest do."""
    sums = np.zeros(len(ranks) + 1, np.int64)
    widest = 0
    for i in range(len(ranks)):
        sums[i + 1] = sums[i] + ranks[i]
    for k in range(most + 1):
        widest = max(widest, sums[-1] - sums[len(ranks) - k] - sums[k])
    counts = np.zeros((most + 1, widest + 1))
    counts[0, 0] = 1.0
    for i in range(len(ranks)):
        for k in range(min(i, most - 1), -1, -1):
            source, target = counts[k], counts[k + 1, ranks[i] - ranks[k] :]
            for s in range(sums[i] - sums[i - k] - sums[k] + 1):
                target[s] += source[s]
    return counts


@kernel
def _tails(
    low: Floats, high: Floats, least_low: Integers, least_high: Integers, chosen: int, observed: int
) -> tuple[float, float]:
    """How many subsets of both halves together sum to at most `observed`, and how many to at least that."""
    below = above = 0.0
    width = high.shape[1]
    up_to, starting = np.zeros(width + 1), np.zeros(width + 1)
    for k in range(max(chosen - len(high) + 1, 0), len(low)):
        own, other = low[k], high[chosen - k]
        for s in range(width):
            up_to[s + 1] = up_to[s] + other[s]
            starting[width - 1 - s] = starting[width - s] + other[width - 1 - s]
        rest = observed - least_low[k] - least_high[chosen - k]
        for s in range(len(own)):
            below += own[s] * up_to[min(max(rest - s + 1, 0), width)]
            above += own[s] * starting[min(max(rest - s, 0), width)]
    return below, above
