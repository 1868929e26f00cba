"""The binary R2 indicator between all members of a population (Phan and Suzuki, R2-IBEA)."""

import numpy as np

from moosweep.compiled import Floats, kernel, leaf

_Four = tuple[float, float, float, float]


@leaf
def _four(by_weight: Floats, w: int, x: int) -> _Four:
    return by_weight[w, x], by_weight[w + 1, x], by_weight[w + 2, x], by_weight[w + 3, x]


@leaf
def _minima(a: _Four, b: _Four) -> float:
    return (min(a[0], b[0]) + min(a[1], b[1])) + (min(a[2], b[2]) + min(a[3], b[3]))


@leaf
def _sum_minima(by_weight: Floats, y: int, width: int, totals: Floats) -> None:
    """totals[i, x] = Σ_w min(U[y + i, w], U[x, w]). Two members and four weights a pass share their loads."""
    totals[:] = 0.0
    for w in range(0, len(by_weight), 4):
        first, second = _four(by_weight, w, y), _four(by_weight, w, y + 1)
        for x in range(width):
            other = _four(by_weight, w, x)
            totals[0, x] += _minima(first, other)
            totals[1, x] += _minima(second, other)


@kernel
def binary_r2(U: Floats) -> Floats:
    """Equation 4 from utilities: I[y, x] = R2({y}) - R2({y, x}), where the second term is symmetric."""
    size, count = U.shape
    by_weight = np.zeros(((count + 3) // 4 * 4, (size + 7) // 8 * 8))  # zeros pad it to whole vectors
    for x in range(size):
        for w in range(count):
            by_weight[w, x] = U[x, w]
    matrix = np.empty((size, size))
    totals = np.empty((2, by_weight.shape[1]))
    alone = np.empty(size)
    for y in range(size):
        if y % 2 == 0:
            _sum_minima(by_weight, y, (y + 8) // 8 * 8, totals)
        alone[y] = totals[y % 2, y]
        for x in range(y + 1):
            both = totals[y % 2, x]
            matrix[y, x] = (alone[y] - both) * (1 / count)
            matrix[x, y] = (alone[x] - both) * (1 / count)
    return matrix
