"""g-NSGA-II."""

from dataclasses import dataclass

import numpy as np

from moosweep import Run, register_algorithm
from moosweep.compiled import Floats
from moosweep_algorithms._comparisons import NUMPY_SELECTION, R_METRIC_TABLES
from moosweep_algorithms._loops.generational import Survivors
from moosweep_algorithms._preference.steered import Steered
from moosweep_algorithms._selection.pareto import by_rank_and_crowding, orders_by_objective, ranks_of

_SOURCE = (
    'Molina, Santana, Hernández-Díaz, Coello Coello and Caballero, "g-dominance: '
    'Reference Point Based Dominance for Multiobjective Metaheuristics", 2009'
)


@register_algorithm(
    "gnsga2",
    aliases=["g-NSGA-II"],
    display="g-NSGA-II",
    source=_SOURCE,
    tags=["dominance", "preference", "constraints"],
    departures=["With several points, a member is flagged by any of them."],
    checked_against=[NUMPY_SELECTION, R_METRIC_TABLES],
)
@dataclass(frozen=True, kw_only=True)
class GDominanceNSGA2(Steered):
    """NSGA-II with g-dominance toward a preference.

    Members that meet all the levels of a `preference` point, or none of them, are flagged and come first.
    """

    def survive(self, F: Floats, keep: int, state: Run) -> Survivors:
        offsets = F.T - np.array(self.preference)[:, :, None]
        flagged = ((offsets <= 0).all(axis=1) | (offsets >= 0).all(axis=1)).any(axis=0)
        ranks = np.empty(len(F), np.int64)
        ranks[flagged] = ranks_of(F[flagged])
        ranks[~flagged] = ranks_of(F[~flagged]) + ranks[flagged].max(initial=-1) + 1
        return by_rank_and_crowding(F, ranks, orders_by_objective(F), keep)
