"""R2-IBEA."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from pydantic import PositiveFloat

from moosweep import Point, Problem, Run, register_algorithm
from moosweep.compiled import Floats
from moosweep_algorithms._comparisons import MOMBI2_TABLES, NUMPY_SELECTION, R2_IBEA_TABLES
from moosweep_algorithms._loops.generational import Generational, Survivors
from moosweep_algorithms._parameters.scale_notices import far_from_origin, off_scale
from moosweep_algorithms._parameters.weights import Weighted
from moosweep_algorithms._r2.binary_r2 import binary_r2
from moosweep_algorithms._selection.scaling import ranges
from moosweep_indicators import Weights, remove_worst, utilities

SOURCE = 'Phan and Suzuki, "R2-IBEA: R2 Indicator Based Evolutionary Algorithm for Multiobjective Optimization", 2013'


def adaptive_utopia(F: Floats) -> Floats:
    """Equation 5: the ideal point, moved back by the widest range."""
    columns = F.T.copy()
    ideal = columns.min(axis=1)
    return np.asarray(ideal - (columns.max(axis=1) - ideal).max())


@register_algorithm(
    "r2-ibea",
    aliases=["R2IBEA"],
    display="R2-IBEA",
    source=SOURCE,
    tags=["r2", "constraints"],
    departures=[
        "The text picks parents by comparing I(x, y) with I(y, x). That compares two single-point R2 values, and "
        "collapses on ZDT2 and DTLZ4. The default is a tournament on the fitness that selection leaves, which gives "
        "the paper's tables.",
        "A pair that skips crossover is copied and mutated.",
    ],
    checked_against=[NUMPY_SELECTION, R2_IBEA_TABLES, MOMBI2_TABLES],
)
@dataclass(frozen=True, kw_only=True)
class R2IBEA(Weighted, Generational):
    """IBEA driven by the binary R2 indicator.

    Objectives are raw and the indicator is unscaled, as the paper prints them.

    Args:
        kappa: the κ of the fitness, in the objectives' units.
        adaptive_reference: whether the reference point follows the population.
        utopia: the reference point without `adaptive_reference`. By default it is the origin.
        pairwise_mating: whether parents are chosen by the rule of the paper's text.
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

    def notice_on_scales(self, low: Floats, extent: Floats) -> str | None:
        if not (self.adaptive_reference or self.utopia) and (
            low.min() < -0.1 * extent.max() or far_from_origin(low, extent, self.normalise)
        ):
            return (
                "the reference point is the origin, and this front reaches below it or lies far from it; "
                "set adaptive_reference: true, or a utopia at the objectives' best values"
            )
        return None if self.normalise else off_scale(extent, "kappa", unit=self.kappa / R2IBEA.kappa)

    def large_arrays(self, problem: Problem) -> Iterator[tuple[str, int]]:
        yield from super().large_arrays(problem)
        yield "population", 8 * (2 * self.population) ** 2
        yield "population or weight_count", 2 * self._utility_bytes(2 * self.population)

    def start(self, run: Run) -> Floats:
        return self._vectors(run).T.copy()

    def survive(self, F: Floats, keep: int, state: Floats) -> Survivors:
        # Raw objectives by default: normalising them loses the front on DTLZ1 and DTLZ3.
        scale = ranges(F) if self.normalise else 1.0
        F = F / scale
        if self.adaptive_reference:
            reference = adaptive_utopia(F)
        else:
            reference = np.array(self.utopia) / scale if self.utopia else np.zeros(F.shape[1])
        U = utilities(F, state, reference)
        kept, fitness = remove_worst(binary_r2(U), self.kappa, keep)
        # The text compares I(x, y) with I(y, x), which is to compare R2({x}) with R2({y}). Its tables need the fitness.
        return kept, -U[kept].mean(axis=1) if self.pairwise_mating else fitness
