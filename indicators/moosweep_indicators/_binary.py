"""Binary indicators as matrices I[y, x], and the removal of the worst by their sums (Zitzler and Künzli, 2004)."""

import numpy as np

from moosweep.compiled import Floats, Integers, Mask, kernel, leaf
from moosweep.compiled._elementary import exp, log
from moosweep_indicators._sorting import first_least

_WORN = 1e-4  # a running sum that falls to this share of its largest term has lost digits, and is added afresh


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


@kernel
def survivors(alive: Mask, fitness: Floats) -> tuple[Integers, Floats]:
    kept, values, count = np.empty(len(alive), np.int64), np.empty(len(alive)), 0
    for x in range(len(alive)):
        if alive[x]:
            kept[count], values[count] = x, fitness[x]
            count += 1
    return kept[:count], values[:count]


@leaf
def _add_afresh(matrix: Floats, x: int, alive: Mask, rate: float) -> tuple[float, float]:
    """Column x's least indicator value, and the sum of its terms relative to that one's."""
    least, total = np.inf, 0.0
    for y in range(len(alive)):
        if alive[y]:
            least = min(least, matrix[y, x])
    for y in range(len(alive)):
        if alive[y] and y != x and (least - matrix[y, x]) * rate > -60:
            total += exp((least - matrix[y, x]) * rate)
    return least, total


@kernel
def remove_worst(matrix: Floats, kappa: float, keep: int) -> tuple[Integers, Floats]:
    """Drop the member with the least -Σ_y exp(-I[y, x]/κ), rate the rest anew, and repeat until `keep` are left.

    Returns the survivors and -log Σ_y exp(-I[y, x]/κ), which orders them alike and cannot overflow.
    Each sum is held relative to its largest term. The matrix's diagonal is overwritten.
    """
    size, rate = len(matrix), 1 / kappa
    alive = np.ones(size, np.bool_)
    least = np.full(size, 1e300)
    sums = np.zeros(size)
    for y in range(size):
        matrix[y, y] = 1e300
        for x in range(size):
            least[x] = min(least[x], matrix[y, x])
    for y in range(size):
        for x in range(size):
            sums[x] += exp((least[x] - matrix[y, x]) * rate)
    fitness = np.empty(size)
    for left in range(size, 0, -1):
        for x in range(size):
            fitness[x] = least[x] * rate - log(sums[x]) if alive[x] else np.inf
        if left <= keep:
            break
        worst, worn = first_least(fitness), 0
        alive[worst] = False
        for x in range(size):
            sums[x] -= exp((least[x] - matrix[worst, x]) * rate)
            worn += alive[x] & (sums[x] < _WORN)
        for x in range(size if worn else 0):
            if alive[x] and sums[x] < _WORN:
                least[x], sums[x] = _add_afresh(matrix, x, alive, rate)
    return survivors(alive, fitness)


@kernel
def remove_least_sum(matrix: Floats, keep: int) -> tuple[Integers, Floats]:
    """The same for the plain sum Σ_y I[y, x] of a matrix with a zero diagonal."""
    size = len(matrix)
    alive, sums, largest = np.ones(size, np.bool_), np.zeros(size), np.zeros(size)
    for y in range(size):
        for x in range(size):
            sums[x] += matrix[y, x]
    for _ in range(size - keep):
        worst = first_least(sums)
        alive[worst], sums[worst] = False, np.inf
        for x in range(size):
            sums[x] -= matrix[worst, x]
            largest[x] = max(largest[x], abs(matrix[worst, x]))
        for x in range(size):
            if abs(sums[x]) < _WORN * largest[x]:
                sums[x] = largest[x] = 0.0
                for y in range(size):
                    sums[x] += matrix[y, x] * alive[y]
    return survivors(alive, sums)
