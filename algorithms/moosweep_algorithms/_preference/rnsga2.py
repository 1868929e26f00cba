"""R-NSGA-II."""

from dataclasses import dataclass, replace
from typing import Literal, Self

import numpy as np
from pydantic import NonNegativeFloat

from moosweep import Problem, Run, register_algorithm
from moosweep.compiled import Floats, Integers, Mask, ascending, kernel
from moosweep_algorithms._comparisons import NUMPY_SELECTION, R_METRIC_TABLES
from moosweep_algorithms._loops.generational import Survivors
from moosweep_algorithms._operators.random_draws import Stream, draw_next
from moosweep_algorithms._preference.steered import Steered
from moosweep_algorithms._selection.pareto import fittest, last_front, ranks_of
from moosweep_algorithms._selection.scaling import ranges

_SOURCE = (
    "Deb, Sundar, Bhaskara and Chaudhuri, "
    '"Reference Point Based Multi-Objective Optimization Using Evolutionary Algorithms", 2006'
)


@kernel
def preference_ranks(ranks: Integers, distances: Floats) -> Integers:
    """A member's best position within its front, by distance to any one preference point."""
    best = np.full(len(ranks), len(ranks))
    for row in distances:
        filled = np.zeros(len(ranks), np.int64)
        for member in ascending(row):
            best[member] = min(best[member], filled[ranks[member]])
            filled[ranks[member]] += 1
    return best


@kernel
def cleared(stream: Stream, columns: Floats, ranks: Integers, epsilon: float) -> Mask:
    """Random members in turn clear the others of their front within an L1 distance of epsilon."""
    size = len(ranks)
    order = np.arange(size)
    seen = np.zeros(size, np.bool_)
    gone = np.zeros(size, np.bool_)
    gaps = np.empty(size)
    for drawn in range(size):
        pick = draw_next(stream, order, drawn)
        if seen[pick]:
            continue
        seen[pick], gaps[:], front = True, 0.0, ranks[pick]
        for column in columns:
            own = column[pick]
            for i in range(size):
                gaps[i] += abs(column[i] - own)
        for i in range(size):
            near = (gaps[i] < epsilon) & (ranks[i] == front) & (not seen[i])
            gone[i] |= near
            seen[i] |= near
    return gone


@register_algorithm(
    "rnsga2",
    aliases=["R-NSGA-II"],
    display="R-NSGA-II",
    source=_SOURCE,
    tags=["dominance", "preference", "constraints"],
    departures=[
        "The R-metric's authors measure the distance to the preference as `scale_by: front` does. That stays nearer "
        "the preference on DTLZ1 and DTLZ3, where stray children stretch the ranges."
    ],
    checked_against=[NUMPY_SELECTION, R_METRIC_TABLES],
)
@dataclass(frozen=True, kw_only=True)
class ReferenceNSGA2(Steered):
    """NSGA-II that favours members near a preference.

    Nearness to a `preference` point replaces crowding, and of members within `epsilon` of each other, one is favoured.

    Args:
        epsilon: an L1 distance, in ranges. By default it is 0.001 for two objectives and 0.01 beyond.
        scale_by: whose ranges measure `epsilon` and the nearness: those of all parents and children (`population`), or
            those of the `front` that is cut.
    """

    epsilon: NonNegativeFloat | None = None
    scale_by: Literal["population", "front"] = "population"

    def resolve(self, problem: Problem) -> Self:
        return replace(
            self, epsilon=(0.001 if problem.objectives == 2 else 0.01) if self.epsilon is None else self.epsilon
        )

    def survive(self, F: Floats, keep: int, state: Run) -> Survivors:
        ranks = ranks_of(F)
        units = ranges(F)
        if self.scale_by == "front":
            extent = np.ptp(F[ranks == last_front(ranks, keep)], axis=0)
            units = np.where(extent > 0, extent, units)
        gone = cleared(state.stream, (F / units).T.copy(), ranks, float(self.epsilon or 0))
        cost = (2 * ranks + gone) * len(F) + preference_ranks(ranks, self._distances(F, units))
        return fittest(-cost.astype(np.float64), keep)
