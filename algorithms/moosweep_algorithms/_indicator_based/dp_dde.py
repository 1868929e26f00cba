"""Δp-DDE, reconstructed from the summary in the MOMBI-II paper."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Annotated, Self

import numpy as np
from pydantic import Field, PositiveInt

from moosweep import Problem, Run, register_algorithm
from moosweep.compiled import Floats, first_least, kernel
from moosweep.geometry import spans, squared_distances
from moosweep_algorithms._comparisons import MOMBI2_TABLES, NUMPY_SELECTION
from moosweep_algorithms._indicator_based.staircase import MOST_NODES, distinct, sampled_staircase, staircase
from moosweep_algorithms._loops.generational import Differential, Survivors
from moosweep_algorithms._loops.many_objective import SizedByObjectives
from moosweep_algorithms._parameters.genetic import SizeForDifferences
from moosweep_algorithms._selection.pareto import ranks_of

_SOURCE = (
    "A reconstruction of Rodríguez Villalobos and Coello Coello, "
    '"A New Multi-Objective Evolutionary Algorithm Based on a Performance Assessment Indicator", 2012'
)
_RAYS = 4  # for each member, where the grid is too large to be searched whole
_CHANGES = {2: "it measures against a real staircase, and puts Pareto rank first"}


@kernel
def contributions(Y: Floats, reference: Floats, p: float) -> tuple[Floats, Floats]:
    """For each member: the p-th powers of its distances to the reference points that it is nearest to, summed,
    or -1 if there are none; and its squared distance to the nearest reference point.
    """
    members = Y.T.copy()
    served, nearest, distances = np.full(len(Y), -1.0), np.full(len(Y), np.inf), np.empty(len(Y))
    for point in reference:
        squared_distances(members, point, distances)
        for i in range(len(Y)):
            nearest[i] = min(nearest[i], distances[i])
        owner = first_least(distances)
        served[owner] = max(served[owner], 0.0) + distances[owner] ** (p / 2)
    return served, nearest


@register_algorithm(
    "dp-dde",
    aliases=["Δp-DDE"],
    display="Δp-DDE",
    source=_SOURCE,
    tags=["indicator-based", "differential-evolution", "reconstruction", "constraints", "many-objectives"],
    departures=[
        "A grid of over 250,000 nodes, as from 12 objectives on, is not searched whole. The staircase is then sampled "
        "along four random rays for each member, which is our own addition."
    ],
    checked_against=[NUMPY_SELECTION, MOMBI2_TABLES],
    revision=2,
    changes=_CHANGES,
)
@dataclass(frozen=True, kw_only=True)
class DeltaPDDE(SizedByObjectives, Differential):
    """Differential evolution that selects by Δp.

    This is a reconstruction. The first front is scaled to the unit cube and rounded down to a grid. The reference set
    is the staircase of these cells: the nodes that some cell weakly dominates, and whose neighbour one step down some
    axis none does. If there is no such node, it is the cells themselves. Each reference point goes to its nearest
    member. Members are kept by Pareto rank, then by the larger sum of their points' distances to the power `p`, then by
    nearness to the reference set.

    Args:
        resolution: the grid's steps on each axis. By default it is 100, 10, 4 and 3 for 2, 3, 5 and 10 objectives.
    """

    population: SizeForDifferences | None = None  # type: ignore[assignment]  # until resolved
    p: Annotated[float, Field(ge=1, le=100)] = 1.0
    resolution: PositiveInt | None = None

    def resolve(self, problem: Problem) -> Self:
        default = {2: 100, 3: 10, 4: 6, 5: 4, 6: 4}.get(problem.objectives, 3)
        return replace(super().resolve(problem), resolution=self.resolution or default)

    def large_arrays(self, problem: Problem) -> Iterator[tuple[str, int]]:
        yield from super().large_arrays(problem)
        assert self.resolution and self.population, "resolve sets them"
        if self.resolution**problem.objectives > MOST_NODES:
            yield "population", 8 * 2 * self.population * _RAYS * self.population

    def survive(self, F: Floats, keep: int, state: Run) -> Survivors:
        ranks = ranks_of(F)
        front = F[ranks == 0]
        low = front.min(axis=0)
        Y = (F - low) / spans(low, front.max(axis=0))
        served, nearest = contributions(Y, self._reference(Y[ranks == 0], state.rng), float(self.p))
        return np.lexsort((nearest, -served, ranks))[:keep], np.zeros(keep)

    def _reference(self, front: Floats, rng: np.random.Generator) -> Floats:
        """The staircase of the grid cells in which a scaled front lies."""
        assert self.resolution and self.population, "resolve sets them"
        steps, objectives = self.resolution, front.shape[1]
        cells = np.minimum(steps * front, steps - 1).astype(np.int64)
        if not cells.any(axis=1).all():  # a cell at the origin covers every node, and leaves no edge
            return distinct(cells) / steps
        if steps**objectives <= MOST_NODES:
            return staircase(cells, steps) / steps
        return sampled_staircase(cells, steps, rng.exponential(size=(objectives, _RAYS * self.population))) / steps
