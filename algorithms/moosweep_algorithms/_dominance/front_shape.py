"""AGE-MOEA-II's model of a front: the surface Σy^p = 1, in objectives that are scaled by the front's extremes."""

import numpy as np

from moosweep.compiled import Floats, Integers, exp, first_least, kernel, leaf, log
from moosweep_algorithms._dominance.hyperplane import plane_through
from moosweep_algorithms._selection.rows import rows_at

_LEAST_P, _MOST_P, _TOLERANCE = 0.1, 20.0, 1e-3


@kernel
def _extremes(front: Floats) -> Integers:
    """For each axis in turn, the member nearest to it that no earlier axis has taken."""
    extremes, gaps = np.empty(min(front.shape), np.int64), np.empty(len(front))
    for axis in range(len(extremes)):
        for i in range(len(front)):
            gaps[i] = 0.0
            for k in range(front.shape[1]):
                gaps[i] += front[i, k] ** 2 if k != axis else 0.0
        for earlier in extremes[:axis]:
            gaps[earlier] = np.inf
        extremes[axis] = first_least(gaps)
    return extremes


@kernel
def normalised_by_front(F: Floats, ranks: Integers) -> tuple[Floats, Floats, Integers]:
    """All rows normalised, those of the first front alone, and the places of the extremes among the latter.

    The front's best values become 0, and the plane through its extremes meets the axes at 1. If there is no such
    plane, the front's worst values become 1.
    """
    Y, members, count = np.empty(F.shape), np.empty(len(F), np.int64), 0
    for i in range(len(F)):
        members[count] = i
        count += ranks[i] == 0
    members = members[:count]
    for k in range(F.shape[1]):
        low, high, highest = np.inf, -np.inf, -np.inf
        for i in range(len(F)):
            low, high = min(low, F[i, k]), max(high, F[i, k] if ranks[i] == 0 else -np.inf)
            highest = max(highest, F[i, k])
        unit = high - low if high > low else highest - low if highest > low else 1.0
        for i in range(len(F)):
            Y[i, k] = min((F[i, k] - low) / unit, 1e100)
    front = rows_at(Y, members)
    extremes = _extremes(front)
    plane = plane_through(rows_at(front, extremes)) if len(extremes) == F.shape[1] else np.zeros(1)
    sensible = True
    for factor in plane:
        sensible &= 1e-6 < factor < 1e6
    for i in range(len(F) if sensible else 0):
        for k in range(len(plane)):
            Y[i, k] *= plane[k]
    return Y, rows_at(Y, members), extremes


@kernel
def curvature(front: Floats, extremes: Integers) -> float:
    """The p for which the surface holds the member nearest the origin, extremes apart, or 1 if there is none.

    It is the root of log Σy^p, by Newton's method from 1.
    """
    lengths = np.zeros(len(front))
    for i in range(len(front)):
        for y in front[i]:
            lengths[i] += y * y
    for extreme in extremes:
        lengths[extreme] = np.inf
    point, p = front[first_least(lengths)], 1.0
    for _ in range(100 if len(front) > len(extremes) else 0):
        total = slope = 0.0
        for y in point:
            if y >= 1:
                return 1.0
            if y > 0:
                total, slope = total + exp(p * log(y)), slope + exp(p * log(y)) * log(y)
        if not -np.inf < slope < 0:
            return 1.0
        step = log(total) * total / slope
        p -= step
        if abs(step) <= _TOLERANCE:
            break
    return min(p, _MOST_P) if p > _LEAST_P else 1.0


@leaf
def norm(y: Floats, p: float) -> float:
    """(Σy^p)^(1/p) of a point without negative entries."""
    largest, total = 0.0, 0.0
    for k in range(len(y)):
        largest = max(largest, y[k])
    for k in range(len(y)):
        total += 0.0 if y[k] <= 0 else 1.0 if y[k] == largest else exp(p * log(y[k] / largest))
    return largest * exp(log(total) / p)


@leaf
def geodesic(a: Floats, b: Floats, p: float, middle: Floats) -> float:
    """The way from a to b on the surface, as two straight steps by the projection of their midpoint."""
    for k in range(len(a)):
        middle[k] = (a[k] + b[k]) / 2
    factor, there, onward = 1 / max(norm(middle, p), 1e-100), 0.0, 0.0
    for k in range(len(a)):
        there += (a[k] - factor * middle[k]) ** 2
        onward += (b[k] - factor * middle[k]) ** 2
    return float(np.sqrt(there) + np.sqrt(onward))
