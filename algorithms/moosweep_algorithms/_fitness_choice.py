"""A fitness indicator as a parameter, and the frame in which it sees a population."""

from collections.abc import Iterable, Mapping
from typing import Annotated, Any

import numpy as np
from pydantic import PlainValidator

import moosweep
from moosweep import Fitness, InputError
from moosweep.compiled import Floats
from moosweep_algorithms._misfits import off_scale
from moosweep_algorithms._settings import ranges, unit_scaled
from moosweep_indicators._fitness import fitness_bytes, fitness_unit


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


def fitness_memory(operators: Iterable[Fitness], size: int, objectives: int) -> tuple[str, int]:
    """Of operators that take turns."""
    hungriest = max(operators, key=lambda operator: fitness_bytes(operator, size, objectives))
    parameters = "population or samples" if hasattr(hungriest, "samples") else "population"
    return parameters, fitness_bytes(hungriest, size, objectives)


def raw_misfit(operators: Iterable[Fitness], extent: Floats) -> str | None:
    units = filter(None, map(fitness_unit, operators))
    return next(filter(None, (off_scale(extent, "the constant of the fitness", unit=unit) for unit in units)), None)


def framed(F: Floats, normalise: bool) -> tuple[Floats, Floats]:
    """The objectives that a fitness sees, and its reference point: one range beyond the worst, as in jMetal."""
    if normalise:
        return unit_scaled(F), np.full(F.shape[1], 2.0)
    return F, F.T.copy().max(axis=1) + ranges(F)
