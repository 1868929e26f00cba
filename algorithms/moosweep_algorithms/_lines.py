"""Distances from points to reference lines through the origin."""

import numpy as np

from moosweep.compiled import Floats, leaf


@leaf
def line_distances(y: Floats, directions: Floats, out: Floats) -> None:
    """Squared distances from a point to lines through the origin, given as unit columns."""
    out[:] = 0.0
    length = 0.0
    for k in range(len(y)):
        value = y[k]
        length += value * value
        for w in range(len(out)):
            out[w] += value * directions[k, w]
    for w in range(len(out)):
        out[w] = length - out[w] * out[w]


def unit_columns(vectors: Floats) -> Floats:
    return np.ascontiguousarray((vectors / np.sqrt(np.square(vectors).sum(axis=1, keepdims=True))).T)
