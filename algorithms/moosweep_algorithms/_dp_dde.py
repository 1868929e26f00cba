"""Δp-DDE, reconstructed from the summary in the MOMBI-II paper."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from pydantic import PositiveInt

from moosweep import Problem, Run, register_algorithm
from moosweep._geometry import spans, squared_distances
from moosweep.compiled import Floats, kernel
from moosweep_algorithms._generational import Differential, Survivors
from moosweep_algorithms._many_objective import SizedByObjectives
from moosweep_algorithms._pareto import ranks_of
from moosweep_algorithms._settings import SizeForDifferences, changed
from moosweep_indicators._distance import Power
from moosweep_indicators._sorting import first_least

_SOURCE = (
    "A reconstruction of Rodríguez Villalobos and Coello Coello, "
    '"A New Multi-Objective Evolutionary Algorithm Based on a Performance Assessment Indicator", 2012'
)


@kernel
def echelon_contributions(Y: Floats, corners: Floats, p: float) -> tuple[Floats, Floats]:
    """For each member: the p-th powers of its distances to the corners that it is nearest to, summed, or -1
    if there are none; and its squared distance to the nearest corner. A repeated corner counts once.
    """
    members, others = Y.T.copy(), corners.T.copy()
    served, nearest = np.full(len(Y), -1.0), np.full(len(Y), np.inf)
    distances, repeats = np.empty(len(Y)), np.empty(len(corners))
    for c in range(len(corners)):
        squared_distances(others, corners[c], repeats[: c + 1])
        if first_least(repeats[: c + 1]) == c:
            squared_distances(members, corners[c], distances)
            for i in range(len(Y)):
                nearest[i] = min(nearest[i], distances[i])
            owner = first_least(distances)
            served[owner] = max(served[owner], 0.0) + distances[owner] ** (p / 2)
    return served, nearest


@register_algorithm("dp-dde", aliases=["Δp-DDE"], source=_SOURCE)
@dataclass(frozen=True, kw_only=True)
class DeltaPDDE(SizedByObjectives, Differential):
    """A reconstruction: differential evolution that keeps the contributors to Δp against a staircase.

    `resolution` is 10, 4 and 3 for 3, 5 and 10 objectives by default, and 100 for two.
    """

    population: SizeForDifferences | None = None  # type: ignore[assignment]  # until resolved
    p: Power = 1.0
    resolution: PositiveInt | None = None

    def resolve(self, problem: Problem) -> Self:
        default = {2: 100, 3: 10, 4: 6, 5: 4, 6: 4}.get(problem.objectives, 3)
        return changed(super().resolve(problem), resolution=self.resolution or default)

    def survive(self, F: Floats, keep: int, state: Run) -> Survivors:
        assert self.resolution, "resolve sets it"
        best = ranks_of(F) == 0
        low = F[best].min(axis=0)
        Y = (F - low) / spans(low, F[best].max(axis=0))
        served, nearest = echelon_contributions(Y, np.floor(self.resolution * Y[best]) / self.resolution, float(self.p))
        return np.lexsort((nearest, -served))[:keep], np.zeros(keep)
