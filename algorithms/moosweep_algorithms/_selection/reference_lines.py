"""Distances from points to reference lines through the origin."""

import numpy as np

from moosweep.compiled import Floats, leaf


@leaf
def line_distances(y: Floats, directions: Floats, out: Floats) -> None:
    """Squared distances from a point to lines through the origin, given as unit columns.

    ‖y‖² - (y·u)² is quick, and good for comparing lines. It loses offsets under about 1e-8·‖y‖.
    """
    out[:] = 0.0
    length = 0.0
    for k in range(len(y)):
        value = y[k]
        length += value * value
        for w in range(len(out)):
            out[w] += value * directions[k, w]
    for w in range(len(out)):
        out[w] = length - out[w] * out[w]


@leaf
def line_distance(y: Floats, direction: Floats) -> float:
    """The squared distance to one line as ‖y - (y·u)u‖², which tells apart points that all but lie on it."""
    along = across = 0.0
    for k in range(len(y)):
        along += y[k] * direction[k]
    for k in range(len(y)):
        across += (y[k] - along * direction[k]) ** 2
    return across


def unit_columns(vectors: Floats) -> Floats:
    return np.ascontiguousarray((vectors / np.sqrt(np.square(vectors).sum(axis=1, keepdims=True))).T)
