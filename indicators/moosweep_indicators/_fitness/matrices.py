"""Binary indicators as matrices I[y, x] (Zitzler and Künzli, 2004)."""

import numpy as np

from moosweep.compiled import Floats, kernel, leaf


@kernel
def additive_epsilon(F: Floats) -> Floats:
    """I[y, x] = max_k (f_k(y) - f_k(x))."""
    size = len(F)
    columns, matrix = F.T.copy(), np.empty((size, size))
    for y in range(size):
        first, second = F[y, 0], F[y, 1]
        for x in range(size):
            matrix[y, x] = max(first - columns[0, x], second - columns[1, x])
        for k in range(2, len(columns)):
            own = F[y, k]
            for x in range(size):
                matrix[y, x] = max(matrix[y, x], own - columns[k, x])
    return matrix


@kernel
def hypervolume_difference(F: Floats, reference: Floats) -> Floats:
    """I[y, x] = H(x) - H(y) where y dominates x, and otherwise the volume that x dominates and y does not."""
    size = len(F)
    sides, volumes = np.empty((F.shape[1], size)), np.ones(size)
    for k in range(len(sides)):
        for x in range(size):
            sides[k, x] = reference[k] - F[x, k]
            volumes[x] *= sides[k, x]
    matrix, shared, lead = np.empty((size, size)), np.empty(size), np.empty(size)
    for y in range(size):
        shared[:], lead[:] = 1.0, 0.0
        for k in range(len(sides)):
            own = sides[k, y]
            for x in range(size):
                shared[x] *= min(own, sides[k, x])
                lead[x] = max(lead[x], sides[k, x] - own)
        volume = volumes[y]
        for x in range(size):
            matrix[y, x] = volumes[x] - (shared[x] if lead[x] > 0 else volume)
    return matrix


@kernel
def jmetal_difference(F: Floats, reference: Floats) -> Floats:
    """The hypervolume difference as jMetal had it until 2014.

    Its V(a, b), the volume that a dominates and b does not, grows one objective at a time. Each step multiplies it by
    b's side, which is too long where a is the worse. I[y, x] is -V(y, x) where y dominates x, and otherwise V(x, y).
    """
    size = len(F)
    volumes, matrix = np.zeros((size, size)), np.empty((size, size))
    for a in range(size):
        box = 1.0
        for k in range(F.shape[1]):
            for b in range(size):
                volumes[a, b] = volumes[a, b] * (reference[k] - F[b, k]) + max(F[b, k] - F[a, k], 0.0) * box
            box *= reference[k] - F[a, k]
    for y in range(size):
        for x in range(size):
            matrix[y, x] = volumes[x, y] if volumes[x, y] > 0 else -volumes[y, x]
    return matrix


@leaf
def largest_magnitude(values: Floats) -> float:
    largest = 0.0
    for i in range(len(values)):
        largest = max(largest, abs(values[i]))
    return largest
