"""Pareto dominance between points and between sets."""

import numpy as np

from moosweep.compiled import Floats, Mask, kernel, leaf


@leaf
def dominates(a: Floats, b: Floats) -> bool:
    better = worse = False
    for k in range(len(a)):
        better |= a[k] < b[k]
        worse |= a[k] > b[k]
    return better and not worse


@kernel
def dominated_by(F: Floats, others: Floats) -> Mask:
    """Which rows of F some row of `others` dominates."""
    dominated = np.zeros(len(F), np.bool_)
    for i in range(len(F)):
        for other in others:
            if dominates(other, F[i]):
                dominated[i] = True
                break
    return dominated
