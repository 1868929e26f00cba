"""The removal of the worst members by their sums over a binary indicator (Zitzler and Künzli, 2004)."""

import numpy as np

from moosweep.compiled import Floats, Integers, Mask, exp, first_least, kernel, leaf, log

_WORN = 1e-4  # a running sum that falls to this share of its largest term has lost digits, and is added afresh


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
    """A kernel that drops the member with the least -Σ_y exp(-I[y, x]/κ), rates the rest anew, and stops at `keep`.

    `matrix` holds a binary indicator I[y, x] for all pairs, and its diagonal is overwritten. κ is `kappa`,
    which is positive, and `keep` is at least 1.

    Returns the survivors' indices and their fitness -log Σ_y exp(-I[y, x]/κ), which orders them alike and cannot
    overflow, since each sum is held relative to its largest term.

    >>> remove_worst(np.array([[0.0, -1.0, 2.0], [1.0, 0.0, 2.0], [2.0, 2.0, 0.0]]), 0.05, 2)[0].tolist()
    [0, 2]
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
