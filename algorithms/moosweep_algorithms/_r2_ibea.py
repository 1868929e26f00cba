"""R2-IBEA."""

from dataclasses import dataclass

import numpy as np
from pydantic import PositiveFloat

from moosweep import Point, Run, register_algorithm
from moosweep.compiled import Floats, kernel, leaf
from moosweep_algorithms._generational import Generational, Survivors
from moosweep_algorithms._settings import ranges
from moosweep_algorithms._weighted import Weighted
from moosweep_indicators._binary import remove_worst
from moosweep_indicators._r2 import utilities
from moosweep_indicators._weights import Weights

SOURCE = 'Phan and Suzuki, "R2-IBEA: R2 Indicator Based Evolutionary Algorithm for Multiobjective Optimization", 2013'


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
    matrix, totals, alone = np.empty((size, size)), np.empty((2, by_weight.shape[1])), np.empty(size)
    for y in range(size):
        if y % 2 == 0:
            _sum_minima(by_weight, y, (y + 8) // 8 * 8, totals)
        alone[y] = totals[y % 2, y]
        for x in range(y + 1):
            both = totals[y % 2, x]
            matrix[y, x], matrix[x, y] = (alone[y] - both) * (1 / count), (alone[x] - both) * (1 / count)
    return matrix


def adaptive_utopia(F: Floats) -> Floats:
    """Equation 5: the ideal point, moved back by the widest range."""
    columns = F.T.copy()
    ideal = columns.min(axis=1)
    return np.asarray(ideal - (columns.max(axis=1) - ideal).max())


@register_algorithm("r2-ibea", aliases=["R2IBEA"], source=SOURCE)
@dataclass(frozen=True, kw_only=True)
class R2IBEA(Weighted, Generational):
    """IBEA driven by the binary R2 indicator.

    Without `adaptive_reference` the reference point is `utopia`, or the origin.
    """

    weights: Weights = "hypervolume"
    kappa: PositiveFloat = 0.005
    adaptive_reference: bool = True
    utopia: Point | None = None
    pairwise_mating: bool = False
    normalise: bool = False

    def __post_init__(self) -> None:
        if self.utopia and self.adaptive_reference:
            raise ValueError("utopia is used only with adaptive_reference: false")

    def start(self, run: Run) -> Floats:
        return self._vectors(run).T.copy()

    def survive(self, F: Floats, keep: int, state: Floats) -> Survivors:
        # Raw objectives by default: normalising them loses the front on DTLZ1 and DTLZ3.
        scale = ranges(F) if self.normalise else 1.0
        F = F / scale
        reference = (
            adaptive_utopia(F) if self.adaptive_reference else np.array(self.utopia or [0.0] * F.shape[1]) / scale
        )
        U = utilities(F, state, reference)
        kept, fitness = remove_worst(binary_r2(U), self.kappa, keep)
        # The text compares I(x, y) with I(y, x), which is to compare R2({x}) with R2({y}). Its tables need the fitness.
        return kept, -U[kept].mean(axis=1) if self.pairwise_mating else fitness
