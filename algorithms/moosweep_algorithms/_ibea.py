"""IBEA, with any fitness indicator."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Annotated, Any, Self

import numpy as np
from pydantic import PlainValidator

import moosweep
from moosweep import Fitness, InputError, Problem, Run, register_algorithm
from moosweep.compiled import Floats, Integers
from moosweep_algorithms._generational import Generational, Survivors
from moosweep_algorithms._settings import changed, ranges, unit_scaled


def by_name(build: Any, kind: type, value: Any) -> Any:
    """A registered object, given as itself, by its name, or as {name, params}."""
    if isinstance(value, kind):
        return value
    if isinstance(value, str):
        return build(value)
    if isinstance(value, Mapping) and isinstance(value.get("name"), str) and set(value) <= {"name", "params"}:
        return build(value["name"], **dict(value.get("params") or {}))
    raise InputError(f"give a name, or a name with params, not {value!r}")


def as_fitness(value: Any) -> Fitness:
    return by_name(moosweep.fitness, Fitness, value)  # type: ignore[no-any-return]


FitnessChoice = Annotated[Fitness | str, PlainValidator(as_fitness)]


def framed(F: Floats, normalise: bool) -> tuple[Floats, Floats]:
    """The objectives that a fitness sees, and its reference point: one range beyond the worst, as in jMetal."""
    if normalise:
        return unit_scaled(F), np.full(F.shape[1], 2.0)
    return F, F.T.copy().max(axis=1) + ranges(F)


@register_algorithm("ibea", source='Zitzler and Künzli, "Indicator-Based Selection in Multiobjective Search", 2004')
@dataclass(frozen=True, kw_only=True)
class IBEA(Generational):
    """Remove the member with the worst fitness, one at a time, and mate by the fitness that is left.

    With `mating`, parents are chosen by that fitness instead.
    """

    fitness: FitnessChoice = "eps2"
    mating: FitnessChoice | None = None
    normalise: bool = True

    def resolve(self, problem: Problem) -> Self:
        return changed(self, fitness=as_fitness(self.fitness), mating=self.mating and as_fitness(self.mating))

    def survive(self, F: Floats, keep: int, state: Run) -> Survivors:
        points, reference = framed(F, self.normalise)
        return as_fitness(self.fitness).truncate(points, keep, reference, self.normalise, state.rng)

    def _parents(self, run: Run, F: Floats, fitness: Floats, count: int) -> Integers:
        if self.mating:
            fitness = as_fitness(self.mating).values(*framed(F, self.normalise), self.normalise, run.rng)
        return super()._parents(run, F, fitness, count)
