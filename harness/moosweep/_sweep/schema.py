"""The keys of a sweep file."""

import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Annotated, Any

import numpy as np
from pydantic import (
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    NonNegativeFloat,
    PositiveFloat,
    ValidationError,
    model_validator,
)

from moosweep._core.archive.archive import checked_archive
from moosweep._core.durations import seconds_in
from moosweep._core.errors import InputError
from moosweep._registry.entry import complaint
from moosweep._sweep.document import Document, spelled
from moosweep._system.wording import suggestion

MOST_RUNS, MOST_CELLS = 10_000_000, 50_000
_UNITS = {"": 1, "k": 10**3, "m": 10**6, "g": 10**9, "t": 10**12, "ki": 2**10, "mi": 2**20, "gi": 2**30, "ti": 2**40}


def _not_a_flag(value: Any) -> Any:
    if isinstance(value, bool):
        raise InputError(f"it must be a number, not {str(value).lower()}")
    return value.item() if isinstance(value, np.generic) else value


def _listed(value: Any) -> Any:
    if isinstance(value, range) and value.stop - value.start > MOST_RUNS:
        raise InputError(f"it is past the limit of {MOST_RUNS:,} runs")
    return [] if value is None else list(value) if isinstance(value, list | tuple | range | np.ndarray) else [value]


def _seeds(value: Any) -> Any:
    if not isinstance(value, list | tuple | range | np.ndarray):
        count = _whole(value, 1)
        if count > MOST_RUNS:
            raise InputError(f"{count:,} seeds are past the limit of {MOST_RUNS:,} runs")
        return range(1, count + 1)
    seeds = [_whole(seed, 0) for seed in _listed(value)]
    if not seeds or len(set(seeds)) < len(seeds):
        raise InputError("list at least one seed, and none twice")
    return seeds


def _whole(value: Any, least: int) -> int:
    value = int(value) if isinstance(value, str) and re.fullmatch(r"[0-9]{1,18}", value) else _not_a_flag(value)
    if not isinstance(value, int | float) or not least <= value < 2**63 or value % 1:
        raise InputError(f"give a count of seeds from 1, or a list of whole numbers from 0, not {value!r}")
    return int(value)


def _bytes(value: Any) -> Any:
    match = re.fullmatch(r"([\d.]+)\s*([kmgt]i?)?b?", value.strip().lower()) if isinstance(value, str) else None
    if not match or not match[2]:
        raise InputError(f"give an amount with its unit, such as 2 GB, not {value!r}")
    return int(float(match[1]) * _UNITS[match[2]])


def _label(value: Any) -> Any:
    text = str(value) if isinstance(value, int | float) else value
    if isinstance(text, str) and (not text.strip() or len(text) > 200 or re.search(r"[\x00-\x1f\x7f]", text)):
        raise InputError("it must be one line of 1 to 200 characters")
    return text


def _archive(value: Any) -> Any:
    """A size may come in quotes, like any other count."""
    return checked_archive(int(value) if isinstance(value, str) and re.fullmatch(r"[0-9]{1,18}", value) else value)


def _range_or_options(value: Any) -> Any:
    if isinstance(value, Mapping):
        return {"range": value}
    if not isinstance(value, list | tuple | range | np.ndarray) or len(options := _listed(value)) < 2:
        raise InputError(f"give a range, as {{low: 1, high: 10}}, or a list of at least two values, not {value!r}")
    return {"options": [option.item() if isinstance(option, np.generic) else option for option in options]}


def _one_suite(value: Any) -> Any:
    if isinstance(value, list | tuple):
        raise InputError("give each suite an entry of its own")
    return value


Count = Annotated[int, BeforeValidator(_not_a_flag), Field(ge=1, le=10**15)]
Duration = Annotated[float, BeforeValidator(seconds_in)]
Number = Annotated[float, BeforeValidator(_not_a_flag)]
Archive = Annotated[bool | int, BeforeValidator(_archive)]
Seeds = Annotated[Any, BeforeValidator(_seeds)]
Label = Annotated[str, BeforeValidator(_label)]
_MAY_BE_BLANK = BeforeValidator(lambda value: {} if value is None else value)
Params = Annotated[dict[str, Any], _MAY_BE_BLANK]


class _Keys(BaseModel):
    model_config = ConfigDict(allow_inf_nan=False, defer_build=True)

    @model_validator(mode="before")
    @classmethod
    def _known_keys(cls, data: Any) -> Any:
        if not isinstance(data, Mapping):
            return {"name": data} if issubclass(cls, Choice) else data
        keys: dict[str, Any] = {}
        for key, value in data.items():
            if spelled(str(key)) not in cls.model_fields:
                if spelled(str(key)) in ("suite", "suites"):
                    raise _KeyError(key, f"unknown key '{key}'; a suite is an entry under problems, as `- suite: zdt`")
                hint = "; parameters go under params" if issubclass(cls, Choice) else ""
                raise _KeyError(str(key), f"unknown key '{key}'{hint}; {suggestion(key, cls.model_fields)}")
            if spelled(key) in keys:
                raise _KeyError(key, f"the key '{key}' is repeated")
            keys[spelled(key)] = value
        if keys.get("evaluations") is not None and keys.get("generations") is not None:
            raise _KeyError("generations", "give either evaluations or generations, not both")
        if keys.get("suite") is not None:
            if "name" in keys:
                raise _KeyError("suite", "give either name, for one problem, or suite, for all of its problems")
            keys["name"] = None
        return keys


class _KeyError(ValueError):
    def __init__(self, key: str, message: str) -> None:
        super().__init__(message)
        self.key = key


class Choice(_Keys):
    """An entry of a list. From Python, `name` may be the object itself."""

    name: Any
    label: Label | None = None
    params: Params = {}
    grid: dict[str, Annotated[list[Any], BeforeValidator(_listed), Field(min_length=1)]] = {}


class Range(_Keys):
    low: Number
    high: Number
    log: bool = False


class Tunable(_Keys):
    """The sweep gives either of the two without its key."""

    range: Range | None = None
    options: list[Any] = []


class AlgorithmChoice(Choice):
    tune: Annotated[dict[str, Annotated[Tunable, BeforeValidator(_range_or_options)]], _MAY_BE_BLANK] = {}


class ProblemChoice(Choice):
    suite: Annotated[Label, BeforeValidator(_one_suite)] | None = None
    evaluations: Count | None = None
    generations: Count | None = None
    seeds: Seeds = None
    front: Any = None
    algorithm_params: Params = {}
    indicator_params: Params = {}
    skip: Annotated[list[str], BeforeValidator(_listed)] = []
    time_limit: Duration | None = None
    journal: bool | None = None
    parallel: bool = True
    archive: Archive | None = None


class TuningRule(_Keys):
    problems: Annotated[list[ProblemChoice], BeforeValidator(_listed), Field(min_length=1)]
    indicator: Choice | None = None
    runs: Annotated[Count, Field(ge=10, le=MOST_RUNS)] = 1000
    evaluations: Count | None = None
    generations: Count | None = None
    seed: Annotated[int, BeforeValidator(_not_a_flag), Field(ge=0, le=10**9)] = 1


class StopRule(_Keys):
    indicator: Choice
    window: Annotated[Count, Field(ge=2)] = 10
    threshold: PositiveFloat = 0.1


class Resources(_Keys):
    cpus: PositiveFloat = 1
    gpus: NonNegativeFloat = 0
    memory: Annotated[int, BeforeValidator(_bytes)] | None = None


class Sweep(_Keys):
    name: Label | None = None
    plugins: Annotated[list[Path], BeforeValidator(_listed)] = []
    algorithms: Annotated[list[AlgorithmChoice], BeforeValidator(_listed)]
    problems: Annotated[list[ProblemChoice], BeforeValidator(_listed)]
    indicators: Annotated[list[Choice], BeforeValidator(_listed)] = Field(
        default_factory=lambda: [Choice(name="hv"), Choice(name="igd")]
    )
    seeds: Seeds = range(1, 11)
    evaluations: Count | None = None
    generations: Count | None = None
    checkpoints: Annotated[Count, Field(le=10_000)] = 10
    timeout: Duration | None = None
    time_limit: Duration | None = None
    journal: bool = False
    resources: Resources = Field(default_factory=Resources)
    stop: StopRule | None = None
    archive: Archive = False
    algorithm_params: Params = {}
    indicator_params: Params = {}
    tuning: TuningRule | None = None


def validated(document: Document) -> Sweep:
    if not isinstance(document.data, Mapping):
        raise document.error((), "a sweep needs keys such as algorithms, problems, seeds and evaluations")
    try:
        return Sweep.model_validate(document.data)
    except ValidationError as error:
        problem = error.errors()[0]
        place: Sequence[str | int] = problem["loc"]
        if place[2:3] == ("tune",):
            place = [*place[:4], *place[5:]]  # without the key that `Tunable` adds
        cause = problem.get("ctx", {}).get("error")
        if isinstance(cause, _KeyError):
            raise document.error((*place, cause.key), str(cause)) from None
        key = next((part for part in reversed(place) if isinstance(part, str)), "the sweep")
        message = f"the key '{key}' is missing" if problem["type"] == "missing" else f"{key} {complaint([problem])}"
        raise document.error(tuple(place), message) from None
