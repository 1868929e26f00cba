"""Distances from points to reference lines through the origin."""

import numpy as np

from moosweep.compiled import Floats, Integers, kernel, leaf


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


@kernel
def nearest_lines(Y: Floats, directions: Floats) -> Integers:
    """For each row of Y, the first line with the least of `line_distances`.

    All rows are compared with one line at a time, and the last three objectives are taken in the same pass.
    """
    size, early = len(Y), max(Y.shape[1] - 3, 0)
    columns, work = np.zeros((early + 3, size)), np.zeros((4, size))
    lengths, along, least, lines = work[0], work[1], work[2], work[3]
    for i in range(size):
        least[i] = np.inf
        for k in range(Y.shape[1]):
            columns[k, i] = Y[i, k]
            lengths[i] += Y[i, k] * Y[i, k]
    x, y, z = columns[early], columns[early + 1], columns[early + 2]
    for line in range(directions.shape[1]):
        for k in range(early):
            column, u = columns[k], directions[k, line]
            for i in range(size):
                along[i] = (along[i] if k else 0.0) + column[i] * u
        u, v = directions[early, line], directions[early + 1, line]
        w = directions[early + 2, line] if len(directions) > 2 else 0.0
        for i in range(size):
            distance = lengths[i] - (along[i] + x[i] * u + y[i] * v + z[i] * w) ** 2
            lines[i] = max(lines[i], float(line) if distance < least[i] else 0.0)
            least[i] = min(least[i], distance)
    nearest = np.empty(size, np.int64)
    for i in range(size):
        nearest[i] = lines[i]
    return nearest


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
