"""IBEA, with any fitness indicator."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Self

from moosweep import Fitness, Problem, Run, register_algorithm
from moosweep.compiled import Floats, Integers
from moosweep_algorithms._comparisons import BIBEA_TABLES, NUMPY_SELECTION, R2_IBEA_TABLES
from moosweep_algorithms._loops.generational import Generational, Survivors
from moosweep_algorithms._parameters.fitness import FitnessChoice, as_fitness, fitness_memory, notice_on_fitness
from moosweep_algorithms._selection.scaling import framed


@register_algorithm(
    "ibea",
    display="IBEA",
    source='Zitzler and Künzli, "Indicator-Based Selection in Multiobjective Search", 2004',
    tags=["indicator-based", "constraints"],
    departures=["Volumes are measured from one range beyond the worst member, as in jMetal."],
    checked_against=[
        NUMPY_SELECTION,
        "The hypervolume of VAMOS's IBEA on ZDT1, in `make bench`.",
        R2_IBEA_TABLES,
        BIBEA_TABLES,
    ],
)
@dataclass(frozen=True, kw_only=True)
class IBEA(Generational):
    """Removes the least fit by any fitness indicator.

    Members are removed one at a time, and parents are chosen by the fitness that is left.

    Args:
        fitness: the fitness indicator, as a name or as a name with `params`.
        mating: another fitness indicator, by which parents are chosen instead.
    """

    fitness: FitnessChoice = "eps2"
    mating: FitnessChoice | None = None
    normalise: bool = True

    def resolve(self, problem: Problem) -> Self:
        return replace(self, fitness=as_fitness(self.fitness), mating=self.mating and as_fitness(self.mating))

    @property
    def _operators(self) -> list[Fitness]:
        return [as_fitness(choice) for choice in (self.fitness, self.mating) if choice]

    def notice_on_scales(self, low: Floats, extent: Floats) -> str | None:
        return None if self.normalise else notice_on_fitness(self._operators, extent)

    def large_arrays(self, problem: Problem) -> Iterator[tuple[str, int]]:
        yield from super().large_arrays(problem)
        yield fitness_memory(self._operators, 2 * self.population, problem.objectives)

    def survive(self, F: Floats, keep: int, state: Run) -> Survivors:
        points, reference = framed(F, self.normalise)
        return as_fitness(self.fitness).truncate(points, keep, reference, self.normalise, state.rng)

    def choose_parent_rows(self, run: Run, F: Floats, fitness: Floats, count: int) -> Integers:
        if self.mating:
            fitness = as_fitness(self.mating).values(*framed(F, self.normalise), self.normalise, run.rng)
        return super().choose_parent_rows(run, F, fitness, count)
