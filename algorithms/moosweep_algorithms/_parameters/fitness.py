"""A fitness indicator as a parameter."""

from collections.abc import Iterable, Mapping
from typing import Annotated, Any

from pydantic import PlainValidator

import moosweep
from moosweep import Fitness, InputError
from moosweep.compiled import Floats
from moosweep_algorithms._parameters.scale_notices import off_scale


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
    needs = (
        ("population or samples" if hasattr(item, "samples") else "population", item.bytes_to_rate(size, objectives))
        for item in operators
    )
    return max(needs, key=lambda need: need[1], default=("population", 0))


def notice_on_fitness(operators: Iterable[Fitness], extent: Floats) -> str | None:
    units = filter(None, (operator.suited_front_width for operator in operators))
    return next(filter(None, (off_scale(extent, "the constant of the fitness", unit=unit) for unit in units)), None)
