"""Parameters that many algorithms share."""

import dataclasses
from dataclasses import dataclass
from typing import Annotated, Any, TypeVar

import numpy as np
from pydantic import Field, NonNegativeFloat

from moosweep import Algorithm, Problem, Run
from moosweep._core.geometry import spans
from moosweep.compiled import Floats
from moosweep_algorithms._variation import Variation, variation_for

Size = Annotated[int, Field(ge=2, le=1_000_000)]
SizeForDifferences = Annotated[int, Field(ge=4, le=1_000_000)]
Rate = Annotated[float, Field(ge=0, le=1)]
_Dataclass = TypeVar("_Dataclass")


def changed(settings: _Dataclass, **changes: Any) -> _Dataclass:
    return dataclasses.replace(settings, **changes)  # type: ignore[type-var]


@dataclass(frozen=True, kw_only=True)
class Genetic(Algorithm):
    """An algorithm that breeds by SBX and polynomial mutation. `mutation_rate` is 1/variables by default."""

    population: Size = 100
    crossover_rate: Rate = 0.9
    variable_rate: Rate = 0.5
    crossover_index: NonNegativeFloat = 20.0
    mutation_rate: Rate | None = None
    mutation_index: NonNegativeFloat = 20.0

    def _variation(self, run: Run) -> Variation:
        rates = (self.crossover_rate, self.variable_rate, self.crossover_index, self.mutation_rate, self.mutation_index)
        return variation_for(run.problem, run.stream, *rates)


def population_bytes(problem: Problem, size: int) -> int:
    """Members, their children, and the copies that evaluation and selection make."""
    return 8 * size * (5 * problem.variables + 10 * problem.objectives)


def unit_scaled(F: Floats) -> Floats:
    """Each objective mapped to [0, 1] by its range in F."""
    columns = F.T.copy()  # reductions along the short axis are slow
    low = columns.min(axis=1)
    return np.asarray((F - low) / spans(low, columns.max(axis=1)))


def ranges(F: Floats, violation: Floats | None = None) -> Floats:
    """Each objective's range over the feasible rows, or over all if fewer than two are feasible."""
    rows = F if violation is None or (violation <= 0).sum() < 2 else F[violation <= 0]
    columns = rows.T.copy()
    return spans(columns.min(axis=1), columns.max(axis=1))
