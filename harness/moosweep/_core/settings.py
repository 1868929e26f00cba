"""Parameter types that problems, algorithms and indicators share."""

import dataclasses
import functools
import typing
from pathlib import Path
from typing import Annotated, Any, TypeVar

import numpy as np
from pydantic import BeforeValidator, Field, ValidationInfo

from moosweep._core.errors import SettingError
from moosweep.compiled import Floats

_Settings = TypeVar("_Settings")
_IN_OBJECTIVE_SPACE = "objective space"


def _listed(value: Any) -> Any:
    if isinstance(value, np.ndarray):
        return value.tolist()
    return [_listed(item) for item in value] if isinstance(value, list | tuple) else value


def _rows(value: Any) -> Any:
    value = _listed(value)
    return [value] if isinstance(value, list) and value and not isinstance(value[0], list) else value


Vector = Annotated[tuple[float, ...], BeforeValidator(_listed), Field(min_length=1)]
Rows = Annotated[tuple[Vector, ...], BeforeValidator(_rows), Field(min_length=1)]
# Users give points in their own signs. `oriented` checks their length and turns them to minimisation.
Point = Annotated[Vector, _IN_OBJECTIVE_SPACE]
Points = Annotated[Rows, _IN_OBJECTIVE_SPACE]


def located(path: str | Path, info: ValidationInfo) -> Path:
    """A parameter's `path` as the user meant it, relative to the sweep file. `info` is a pydantic validator's."""
    folder: Path = (info.context or {}).get("folder", Path())
    return folder / Path(path).expanduser()


def _marked(hint: Any) -> bool:
    return any(part == _IN_OBJECTIVE_SPACE or _marked(part) for part in typing.get_args(hint))


@functools.cache
def _point_fields(kind: type) -> list[str]:
    try:
        hints = typing.get_type_hints(kind, include_extras=True)
    except NameError:  # annotations that name something local to a function
        return []
    return [name for name, hint in hints.items() if _marked(hint)]


def oriented(settings: _Settings, signs: Floats) -> _Settings:
    """A copy of an algorithm or indicator whose points refer to minimised objectives."""
    changes = {}
    for name in _point_fields(typing.cast(Any, type(settings))):
        value = getattr(settings, name)
        if value is None:
            continue
        for point in _rows(value):
            if len(point) != len(signs):
                raise SettingError(f"{name} has {len(point)} values for {len(signs)} objectives", name)
        if (signs < 0).any():
            turned = (np.array(value) * signs).tolist()
            changes[name] = tuple(tuple(item) if isinstance(item, list) else item for item in turned)
    return dataclasses.replace(typing.cast(Any, settings), **changes) if changes else settings
