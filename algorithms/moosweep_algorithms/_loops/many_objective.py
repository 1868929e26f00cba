"""The default settings of the algorithms in the MOMBI-II study."""

from dataclasses import dataclass, replace
from typing import Self

from pydantic import NonNegativeFloat

from moosweep import Algorithm, Problem
from moosweep.geometry import lattice_divisions, lattice_size
from moosweep_algorithms._loops.generational import Generational
from moosweep_algorithms._parameters.genetic import Rate, Size
from moosweep_algorithms._parameters.weights import Weighted


@dataclass(frozen=True, kw_only=True)
class SizedByObjectives(Algorithm):
    """The population of the MOMBI-II study, 92, 126 and 220 for 3, 5 and 10 objectives, by one rule."""

    population: Size | None = None

    def resolve(self, problem: Problem) -> Self:
        m = problem.objectives
        smallest = lattice_size(m, lattice_divisions(m, 89) + 1)  # the first lattice of 90 vectors or more
        default = 100 if m == 2 else min(smallest + smallest % 2, 300)
        return super(SizedByObjectives, replace(self, population=self.population or default)).resolve(problem)


@dataclass(frozen=True, kw_only=True)
class StudySettings(SizedByObjectives, Weighted, Generational):
    """The operators of the MOMBI-II study."""

    crossover_rate: Rate = 1.0
    crossover_index: NonNegativeFloat = 30.0
