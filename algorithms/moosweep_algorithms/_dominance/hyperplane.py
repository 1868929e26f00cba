"""NSGA-III's normalisation (its algorithm 2): the plane through the extreme points, and its intercepts."""

from typing import NamedTuple

import numpy as np

from moosweep.compiled import Floats, kernel, leaf
from moosweep_algorithms._operators.variation import copy_row

_OFF_AXIS = 1e6  # the weight of the other objectives, in the search for an axis's extreme point
_NEGLIGIBLE = 1e-3  # of points that all but lie on an axis, the best converged is the extreme, not the best aligned


class Hyperplane(NamedTuple):
    """The ideal point and the extreme points found so far, and the intercepts that they give."""

    ideal: Floats
    extremes: Floats
    intercepts: Floats


def unknown_hyperplane(objectives: int) -> Hyperplane:
    return Hyperplane(np.full(objectives, np.inf), np.empty((objectives, objectives)), np.empty(objectives))


@kernel
def plane_through(extremes: Floats) -> Floats:
    """Solve extremes·b = 1 by Gauss-Jordan elimination; zeros if the points span no plane."""
    size = len(extremes)
    A, b = extremes.copy(), np.ones(size)
    for k in range(size):
        pivot = k
        for row in range(k, size):
            pivot = row if abs(A[row, k]) > abs(A[pivot, k]) else pivot
        if abs(A[pivot, k]) < 1e-12:
            return np.zeros(size)
        b[k], b[pivot] = b[pivot], b[k]
        for j in range(size):
            A[k, j], A[pivot, j] = A[pivot, j], A[k, j]
        for row in range(size):
            factor = A[row, k] / A[k, k] if row != k else 0.0
            b[row] -= factor * b[k]
            for j in range(size):
                A[row, j] -= factor * A[k, j]
    for k in range(size):
        b[k] /= A[k, k]
    return b


@kernel
def _lower_ideal(F: Floats, ideal: Floats) -> Floats:
    """Update the ideal point, and return how far each objective's worst value lies from it."""
    widest = np.empty(len(ideal))
    for k in range(len(ideal)):
        worst = -np.inf
        for i in range(len(F)):
            ideal[k], worst = min(ideal[k], F[i, k]), max(worst, F[i, k])
        widest[k] = worst - ideal[k] if worst > ideal[k] else 1.0
    return widest


@kernel
def _scaled(F: Floats, ideal: Floats, units: Floats) -> Floats:
    Y = np.empty(F.shape)
    for i in range(len(F)):
        for k in range(len(ideal)):
            Y[i, k] = (F[i, k] - ideal[k]) / units[k]
    return Y


@leaf
def _find_extremes(F: Floats, Y: Floats, scores: Floats, extremes: Floats) -> None:
    """For each axis, take the first row of F whose scaled values Y have a lower achievement than its score so far."""
    for i in range(len(F)):
        largest = second = 0.0
        for k in range(len(scores)):
            value = 0.0 if Y[i, k] < _NEGLIGIBLE else Y[i, k]
            largest, second = max(largest, value), max(second, min(largest, value))
        for axis in range(len(scores)):
            own = 0.0 if Y[i, axis] < _NEGLIGIBLE else Y[i, axis]
            achievement = max(own, _OFF_AXIS * (second if own == largest else largest))
            if achievement < scores[axis]:
                scores[axis] = achievement
                copy_row(F[i], extremes[axis])


@kernel
def normalised(hyperplane: Hyperplane, F: Floats) -> Floats:
    """F from the ideal point, in units of the intercepts, after the hyperplane has been updated with it."""
    ideal, extremes, intercepts = hyperplane
    is_known, scores = ideal[0] < np.inf, np.empty(len(ideal))
    widest, earlier = _lower_ideal(F, ideal), extremes.copy() if is_known else F[:1]
    if not is_known:
        copy_row(widest, intercepts)
    for axis in range(len(ideal)):
        scores[axis] = np.inf
        copy_row(earlier[0], extremes[axis])
    for candidates in (earlier, F):
        _find_extremes(candidates, _scaled(candidates, ideal, intercepts), scores, extremes)
    plane, sensible = plane_through(_scaled(extremes, ideal, intercepts)), True
    for b in plane:
        sensible &= 1e-6 < b < 1e6
    for k in range(len(ideal)):
        intercepts[k] = min(intercepts[k] / plane[k], widest[k]) if sensible else widest[k]
    return _scaled(F, ideal, intercepts)
