"""Wilcoxon's signed-rank test, on paired costs of which lower is better and infinity is worst."""

import math
from typing import NamedTuple

import numpy as np

from moosweep.compiled import Floats

EXACT_UP_TO = 200  # pairs that differ; the work grows with their cube


class SignedRanks(NamedTuple):
    """The rank sums of the pairs that the first sample wins and of those that it loses, and the two-sided p-value."""

    won: float
    lost: float
    p: float


def mean_ranks(values: Floats) -> Floats:
    """From 1. Equal values share the mean of their places."""
    ordered = np.sort(values)
    return np.asarray((np.searchsorted(ordered, values, "left") + np.searchsorted(ordered, values, "right") + 1) / 2)


def signed_ranks(a: Floats, b: Floats) -> SignedRanks:
    """Equal pairs are dropped. The p-value is exact given the ties, or for many pairs a normal approximation."""
    a, b = a[a != b], b[a != b]
    with np.errstate(over="ignore"):
        ranks = mean_ranks(np.abs(a - b))
    won, lost = float(ranks[a < b].sum()), float(ranks[a > b].sum())
    if len(ranks) > EXACT_UP_TO:
        return SignedRanks(won, lost, math.erfc(abs(won - lost) / math.sqrt(2 * (ranks @ ranks))))
    chances = np.zeros(int(2 * min(won, lost)) + 1)  # of each doubled sum up to the observed, with signs by a fair coin
    chances[0] = 1.0
    for step in (2 * ranks).astype(int):
        chances[step:] += chances[:-step].copy()
        chances /= 2
    return SignedRanks(won, lost, min(2 * float(chances.sum()), 1.0))
