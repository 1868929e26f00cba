"""A well-spread part of an archive."""

import numpy as np

from moosweep._core.geometry import farthest_points, nondominated, spans
from moosweep.compiled import Floats, Integers

_TRADE_OFF = 100  # the most that a point may lose in other objectives for what it gains in one
_MARGIN = 0.1  # around the other points' box, within which one that loses more still counts
_LARGEST = 1e100  # of a scaled value, so that its square is finite


def spread_subset(F: Floats, size: int) -> Integers:
    """The rising indices of `size` rows of a non-dominated set, or of all if there are no more.

    On objectives scaled by the set's range, they are the best point in each objective, and then again and again the
    point that is farthest from those chosen. Outliers are left out of that, unless they are needed to make up the size.
    """
    if len(F) <= size:
        return np.arange(len(F))
    columns = F.T.copy() / 2  # a whole range can overflow
    inside, scaled = _without_outliers(columns)
    if len(inside) <= size:
        return np.sort(np.argsort(scaled.max(axis=0), kind="stable")[:size])
    scaled = scaled.take(inside, axis=1)
    extremes = np.array(list(dict.fromkeys(scaled.argmin(axis=1).tolist()))[:size])
    order = np.concatenate([extremes, np.delete(np.arange(len(inside)), extremes)])
    chosen = np.unique(farthest_points(scaled.take(order, axis=1).T.copy(), len(extremes), size))
    rest = np.delete(np.arange(len(order)), chosen)[: size - len(chosen)] if len(chosen) < size else chosen[:0]
    return np.sort(inside[order[np.concatenate([chosen, rest])]])  # `rest` lies too near the others to tell apart


def _scaled(columns: Floats, low: Floats, high: Floats) -> Floats:
    with np.errstate(over="ignore"):
        return np.asarray(np.clip((columns - low[:, None]) / spans(low, high)[:, None], -_LARGEST, _LARGEST))


def _without_outliers(columns: Floats) -> tuple[Integers, Floats]:
    """The places of the ordinary points, and all points scaled by the range of those.

    An archive keeps points that are far from the front and a hair better in one objective. A choice by distance would
    take them first. They are found by the α-dominance of Ikeda, Kita and Kobayashi.
    """
    low, place = columns.min(axis=1), columns.shape[1] * 9 // 10
    usual = np.partition(columns, place, axis=1)[:, place]
    rough = _scaled(columns, low, np.where(usual > low, usual, columns.max(axis=1)))
    proper = columns.compress(nondominated((rough + rough.sum(axis=0) / _TRADE_OFF).T), axis=1)
    high = proper.max(axis=1)
    scaled = _scaled(columns, low, np.where(high > low, high, columns.max(axis=1)))
    return np.flatnonzero(scaled.max(axis=0) <= 1 + _MARGIN), scaled
