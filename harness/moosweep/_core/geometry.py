"""Point sets that fronts, indicators and algorithms all need: lattices, even subsets and non-dominated ones."""

import math

import numpy as np

from moosweep._core.errors import InputError
from moosweep.compiled import Floats, Integers, Mask, kernel, leaf

_MOST_OBJECTIVES = 255  # of moocore's dominance filter


def lattice(objectives: int, divisions: int) -> Floats:
    """All vectors of multiples of 1/divisions that sum to 1 (Scheffé's simplex lattice).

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
    return math.comb(divisions + objectives - 1, divisions)


def lattice_divisions(objectives: int, points: int) -> int:
    """The divisions of the finest lattice with at most `points` vectors, and at least 1."""
    divisions = 1
    while lattice_size(objectives, divisions + 1) <= points:
        divisions += 1
    return divisions


def two_layers(objectives: int, outer: int, inner: int) -> Floats:
    """A lattice, and a second one shrunk halfway to the centre (Deb and Jain, NSGA-III)."""
    return np.vstack([lattice(objectives, outer), (lattice(objectives, inner) + 1 / objectives) / 2])


def spans(low: Floats, high: Floats) -> Floats:
    """high - low, with 1 where that is 0, ready to divide by."""
    return np.where(high > low, high - low, 1.0)


@leaf
def squared_distances(columns: Floats, point: Floats, out: Floats) -> None:
    """From one point to each of many, which are given one objective a row."""
    out[:] = 0.0
    for k in range(len(point)):
        column, value = columns[k], point[k]
        for i in range(len(out)):
            out[i] += (column[i] - value) ** 2


@kernel
def farthest_points(candidates: Floats, fixed: int, count: int) -> Integers:
    """The first `fixed` candidates, then again and again the one farthest from all chosen, up to `count`."""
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
    """Which rows no other row dominates. Equal rows do not dominate each other."""
    import moocore

    if len(F) < 2:
        return np.ones(len(F), dtype=bool)
    check_objectives(F.shape[1])
    return np.asarray(moocore.is_nondominated(F, keep_weakly=True))
