"""Point sets that fronts, indicators and algorithms all need: lattices, even subsets and non-dominated ones."""

import math

import numpy as np

from moosweep._core.errors import InputError
from moosweep.compiled import Floats, Integers, Mask, kernel, leaf

_MOST_OBJECTIVES = 255  # of moocore's dominance filter


def lattice(objectives: int, divisions: int) -> Floats:
    """All vectors of `objectives` multiples of 1/divisions that sum to 1 (Scheffé's simplex lattice).

    >>> lattice(2, 2).tolist()
    [[0.0, 1.0], [0.5, 0.5], [1.0, 0.0]]
    """
    rows, left = np.zeros((1, 0), dtype=np.int64), np.array([divisions])
    for _ in range(objectives - 1):
        parent = np.repeat(np.arange(len(rows)), left + 1)
        share = np.arange(len(parent)) - np.searchsorted(parent, parent)
        rows, left = np.column_stack([rows[parent], share]), left[parent] - share
    return np.asarray(np.column_stack([rows, left]) / divisions)


def lattice_size(objectives: int, divisions: int) -> int:
    """How many vectors a lattice has: C(divisions + objectives - 1, divisions).

    >>> lattice_size(3, 12)
    91
    """
    return math.comb(divisions + objectives - 1, divisions)


def lattice_divisions(objectives: int, points: int) -> int:
    """The divisions of the finest lattice for `objectives` with at most `points` vectors, and at least 1.

    >>> lattice_divisions(3, 100)
    12
    """
    divisions = 1
    while lattice_size(objectives, divisions + 1) <= points:
        divisions += 1
    return divisions


def two_layers(objectives: int, outer: int, inner: int) -> Floats:
    """A lattice of `outer` divisions, then one of `inner` that is shrunk halfway to the centre (Deb and Jain).

    Each vector has `objectives` entries.

    >>> two_layers(2, 1, 1).tolist()
    [[0.0, 1.0], [1.0, 0.0], [0.25, 0.75], [0.75, 0.25]]
    """
    return np.vstack([lattice(objectives, outer), (lattice(objectives, inner) + 1 / objectives) / 2])


def spans(low: Floats, high: Floats) -> Floats:
    """high - low, with 1 where that is not positive, ready to divide by.

    >>> spans(np.array([0.0, 5.0]), np.array([2.0, 5.0])).tolist()
    [2.0, 1.0]
    """
    return np.where(high > low, high - low, 1.0)


@leaf
def squared_distances(columns: Floats, point: Floats, out: Floats) -> None:
    """A kernel that writes to `out` the squared Euclidean distance from `point` to each of many.

    `columns` has a column for each of those, as `F.T.copy()` does, and `out` has an entry for each.
    """
    out[:] = 0.0
    for k in range(len(point)):
        column, value = columns[k], point[k]
        for i in range(len(out)):
            out[i] += (column[i] - value) ** 2


@kernel
def farthest_points(candidates: Floats, fixed: int, count: int) -> Integers:
    """A kernel for the indices of `count` well-spread rows of `candidates`, which must have at least as many.

    They are the first `fixed` rows, and then again and again the one that is farthest from all that were chosen.

    >>> farthest_points(np.array([[0.0], [1.0], [4.0], [9.0]]), 1, 3).tolist()
    [0, 3, 2]
    """
    columns = candidates.T.copy()
    chosen = np.empty(count, np.int64)
    nearest = np.full(len(candidates), np.inf)
    distances = np.empty(len(candidates))
    farthest = 0
    for step in range(count):
        chosen[step] = step if step < fixed else farthest
        squared_distances(columns, candidates[chosen[step]], distances)
        widest = 0.0
        for i in range(len(nearest)):
            nearest[i] = min(nearest[i], distances[i])
            widest = max(widest, nearest[i])
        farthest = 0
        while nearest[farthest] < widest:
            farthest += 1
    return chosen


def check_objectives(count: int) -> None:
    if count > _MOST_OBJECTIVES:
        raise InputError(f"at most {_MOST_OBJECTIVES} objectives can be compared, not {count:,}")


def nondominated(F: Floats) -> Mask:
    """Which rows no other row dominates. Equal rows do not dominate each other. F may have up to 255 columns.

    >>> nondominated(np.array([[1.0, 2.0], [2.0, 1.0], [2.0, 2.0]])).tolist()
    [True, True, False]
    """
    import moocore

    if len(F) < 2:
        return np.ones(len(F), dtype=bool)
    check_objectives(F.shape[1])
    return np.asarray(moocore.is_nondominated(F, keep_weakly=True))


@leaf
def dominates(a: Floats, b: Floats) -> bool:
    """A kernel for whether the point `a` is no worse than `b` in every objective, and better in one.

    >>> dominates(np.array([1.0, 2.0]), np.array([2.0, 2.0]))
    True
    """
    better = worse = False
    for k in range(len(a)):
        better |= a[k] < b[k]
        worse |= a[k] > b[k]
    return better and not worse


@kernel
def dominated_by(F: Floats, others: Floats) -> Mask:
    """A kernel for which rows of F some row of `others` dominates. Both have a column for each objective."""
    dominated = np.zeros(len(F), np.bool_)
    for i in range(len(F)):
        for other in others:
            if dominates(other, F[i]):
                dominated[i] = True
                break
    return dominated


def onto_simplex(points: Floats) -> Floats:
    """The nearest point of the unit simplex to each row p of `points`: max(p - θ, 0), with θ such that the sum is 1.

    >>> onto_simplex(np.array([[1.0, 0.5], [3.0, 0.0]])).tolist()
    [[0.75, 0.25], [1.0, 0.0]]
    """
    sums = np.cumsum(-np.sort(-points, axis=1), axis=1)
    theta = ((sums - 1) / np.arange(1, points.shape[1] + 1)).max(axis=1, keepdims=True)
    return np.asarray(np.maximum(points - theta, 0))


@kernel
def crowding_in_fronts(F: Floats, ranks: Integers, orders: Integers) -> Floats:
    """A kernel for NSGA-II's crowding distance of each row of F within its own front.

    For each objective in which the front has a range, that adds the gap between the row's two neighbours over the
    range, or infinity at an end.

    Args:
        ranks: each row's front, from 0 to len(F) - 1.
        orders: for each objective, the rows by rising value. This decides which of equal values are neighbours.

    >>> F = np.array([[0.0, 4.0], [1.0, 1.0], [2.0, 0.0]])
    >>> crowding_in_fronts(F, np.zeros(3, np.int64), F.T.copy().argsort()).tolist()
    [inf, 2.0, inf]
    """
    size = len(F)
    distance, gaps = np.zeros(size), np.empty(size)
    latest = np.empty(size, np.int64)
    lowest = np.empty(size)
    before = np.empty(size)
    for k in range(F.shape[1]):
        latest[:] = -1
        for member in orders[k]:
            front, value = ranks[member], F[member, k]
            previous, gaps[member] = latest[front], np.inf
            if previous < 0:
                lowest[front], before[front] = value, -np.inf
            else:
                gaps[previous], before[front] = value - before[front], F[previous, k]
            latest[front] = member
        for member in range(size):
            extent = F[latest[ranks[member]], k] - lowest[ranks[member]]
            distance[member] += gaps[member] / extent if extent > 0 else 0.0
    return distance
