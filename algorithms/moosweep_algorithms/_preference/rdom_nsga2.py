"""r-NSGA-II."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from moosweep import Problem, Run, register_algorithm
from moosweep.compiled import Floats, Integers, ascending, kernel
from moosweep_algorithms._comparisons import NUMPY_SELECTION, R_METRIC_TABLES
from moosweep_algorithms._loops.generational import Survivors
from moosweep_algorithms._parameters.genetic import Rate
from moosweep_algorithms._preference.steered import Steered
from moosweep_algorithms._selection.pareto import by_rank_and_crowding, orders_by_objective
from moosweep_algorithms._selection.scaling import ranges

_SOURCE = (
    'Ben Said, Bechikh and Ghédira, "The r-Dominance: '
    'A New Dominance Relation for Interactive Evolutionary Multicriteria Decision Making", 2010'
)


@kernel
def r_dominance_ranks(F: Floats, distance: Floats, delta: float) -> Integers:
    """The relation can cycle, so each front is built by rising distance. A member joins unless one that was
    left at the front's start dominates it, or the front's first member is nearer by more than delta of the range.
    """
    size, order, columns = len(F), ascending(distance), F.T.copy()
    margin = delta * (distance[order[-1]] - distance[order[0]])
    relation = np.zeros((size, size), np.uint8)
    dominators = np.zeros(size, np.int64)
    for i in range(size):
        for k in range(len(columns)):
            own = columns[k, i]
            for j in range(size):
                relation[i, j] |= (own < columns[k, j]) + 2 * (own > columns[k, j])
        for j in range(size):
            dominators[j] += relation[i, j] == 1
    ranks, placed, front = np.full(size, -1), 0, 0
    while placed < size:
        nearest = np.inf
        for i in order:
            if ranks[i] < 0 and dominators[i] == 0 and distance[i] - margin <= nearest:
                ranks[i], nearest, placed = front, min(nearest, distance[i]), placed + 1
        for i in range(size):
            for j in range(size if ranks[i] == front else 0):
                dominators[j] -= relation[i, j] == 1
        front += 1
    return ranks


@register_algorithm(
    "rdom-nsga2",
    aliases=["r-NSGA-II"],
    display="r-NSGA-II",
    source=_SOURCE,
    tags=["dominance", "preference", "constraints"],
    departures=["The relation can cycle, so each front is built by rising distance."],
    checked_against=[NUMPY_SELECTION, R_METRIC_TABLES],
)
@dataclass(frozen=True, kw_only=True)
class RDominanceNSGA2(Steered):
    """NSGA-II with r-dominance toward a preference.

    Of two non-dominated members, one dominates if it is nearer a `preference` point by more than a threshold.

    Args:
        delta: the threshold at the end of the run, as a share of the range of the members' distances.
        shrink: whether the threshold falls linearly from 1 to `delta` over the budget, or stays at `delta`.
    """

    delta: Rate = 0.1
    shrink: bool = True

    divides_by_ranges = True

    def large_arrays(self, problem: Problem) -> Iterator[tuple[str, int]]:
        yield from super().large_arrays(problem)
        yield "population", (2 * self.population) ** 2

    def survive(self, F: Floats, keep: int, state: Run) -> Survivors:
        delta = 1 - (1 - self.delta) * (state.spent / state.budget if self.shrink else 1.0)
        ranks = np.min([r_dominance_ranks(F, row, delta) for row in self._distances(F, ranges(F))], axis=0)
        return by_rank_and_crowding(F, ranks, orders_by_objective(F), keep)
