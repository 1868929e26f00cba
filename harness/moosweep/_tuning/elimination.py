"""Which candidates of a race are shown to be worse than the best. Costs have a row a block and a column a candidate."""

import math

import numpy as np

from moosweep._core.signed_rank import mean_ranks, signed_ranks
from moosweep.compiled import Floats, Mask

ALPHA = 0.05


def ranks_in_blocks(costs: Floats) -> Floats:
    return np.array([mean_ranks(block) for block in costs]).reshape(costs.shape)


def beaten(costs: Floats) -> Mask:
    """By Friedman's test and then Conover's comparisons with the best, or for two by Wilcoxon's signed-rank test."""
    from scipy.special import chdtrc, stdtrit

    blocks, count = costs.shape
    if count == 2:
        won, lost, p = signed_ranks(costs[:, 0], costs[:, 1])
        return np.array([p < ALPHA and won < lost, p < ALPHA and lost < won])
    ranks = ranks_in_blocks(costs)
    sums, squares = ranks.sum(axis=0), np.square(ranks).sum()
    variation = squares - blocks * count * (count + 1) ** 2 / 4
    if not variation or chdtrc(count - 1, (count - 1) * np.square(sums - sums.mean()).sum() / variation) >= ALPHA:
        return np.zeros(count, bool)
    freedom = (blocks - 1) * (count - 1)
    margin = stdtrit(freedom, 1 - ALPHA / 2) * math.sqrt(2 * (blocks * squares - sums @ sums) / freedom)
    return np.asarray(sums - sums.min() > margin)
