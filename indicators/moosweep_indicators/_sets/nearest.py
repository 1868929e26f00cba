"""Distances from the points of one set to their nearest in another."""

import math
from collections.abc import Callable

import numpy as np

from moosweep.compiled import Floats, leaf
from moosweep.geometry import squared_distances
from moosweep_indicators._sets.scaling import LARGEST

_TREE_FROM = 2000  # points on both sides, from which a k-d tree beats comparing every pair
_BLOCK = 512  # points at a time, to stay in the first-level cache
SHRINK = 2.0**-600  # an exact factor, after which even the largest float can be squared


@leaf
def _approach(columns: Floats, targets: Floats, least: Floats, scratch: Floats) -> None:
    """Lower each column's `least` squared distance by every target. Up to three objectives need no scratch."""
    x, y, z = columns[0], columns[1], columns[-1]
    for target in targets:
        a, b, c = target[0], target[1], target[-1]
        if len(target) == 2:
            for i in range(len(least)):
                least[i] = min(least[i], (x[i] - a) ** 2 + (y[i] - b) ** 2)
        elif len(target) == 3:
            for i in range(len(least)):
                least[i] = min(least[i], (x[i] - a) ** 2 + (y[i] - b) ** 2 + (z[i] - c) ** 2)
        else:
            squared_distances(columns, target, scratch)
            for i in range(len(least)):
                least[i] = min(least[i], scratch[i])


def nearest(points: Floats, targets: Floats) -> Floats:
    """The Euclidean distance from each point to its nearest target."""
    if min(len(points), len(targets)) >= _TREE_FROM:
        from scipy.spatial import KDTree

        return np.asarray(KDTree(targets).query(points)[0])
    targets = np.ascontiguousarray(targets)
    least, scratch = np.full(len(points), np.inf), np.empty(_BLOCK)
    for start in range(0, len(points), _BLOCK):
        block = points[start : start + _BLOCK]
        _approach(block.T.copy(), targets, least[start : start + _BLOCK], scratch[: len(block)])
    return np.asarray(np.sqrt(least))


def without_overflow(length: Callable[[Floats, Floats], float], A: Floats, P: Floats) -> float:
    """A length between two sets that may hold huge penalties. One too long for a float is the largest float."""
    with np.errstate(over="ignore"):
        value = length(A, P)
    return value if math.isfinite(value) else max(min(length(A * SHRINK, P * SHRINK) / SHRINK, LARGEST), -LARGEST)
