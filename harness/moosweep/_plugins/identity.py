"""What decides a result, as JSON data and as a hash. Stored ids depend on every detail here."""

import dataclasses
import enum
import functools
import hashlib
import json
import types
from collections.abc import Mapping
from pathlib import Path, PurePath
from typing import Any

import numpy as np

from moosweep._contracts.algorithm import Preparation
from moosweep._jit import Lazy
from moosweep._origins import is_library
from moosweep._plugins.defaults import optional_parameters
from moosweep._plugins.entry import Built, Entry

_DEEPEST = 12


def digest(data: Any) -> str:
    return hashlib.sha256(json.dumps(data, sort_keys=True).encode()).hexdigest()[:16]


def revision(entry: Entry) -> int | str:
    """The declared number for installed code; otherwise a hash of the file, or of the live definition."""
    if entry.digest:
        return entry.digest
    if is_library(entry.definition.__module__):
        return entry.revision
    return digest(plain(entry.definition))


@dataclasses.dataclass(frozen=True)
class Identity:
    """An algorithm, problem or indicator as the manifest records it. Ids leave out the `unnamed` parameters."""

    name: str
    params: Mapping[str, Any]
    revision: int | str
    unnamed: frozenset[str] = frozenset()

    @property
    def record(self) -> dict[str, Any]:
        return {"name": self.name, "params": dict(self.params), "revision": self.revision}

    @property
    def hashed(self) -> dict[str, Any]:
        return {**self.record, "params": {key: self.params[key] for key in self.params if key not in self.unnamed}}


def identity(built: Built) -> Identity:
    entry, params = built.entry, plain(built.settings)
    optional = optional_parameters(entry.kind, entry.name, entry.definition, entry.parameters)
    unnamed = _at_default(built.settings, {name: entry.parameters[name].default for name in optional})
    return Identity(entry.name, params, revision(entry), unnamed)


def _at_default(values: Mapping[str, Any], defaults: Mapping[str, Any]) -> frozenset[str]:
    return frozenset(
        name for name, default in defaults.items() if digest(plain(values[name])) == digest(plain(default))
    )


def _fields(value: Any) -> dict[str, Any]:
    """Those of a dataclass that ids name."""
    fields = {field.name: field for field in dataclasses.fields(value)}
    values = {name: getattr(value, name) for name in fields}
    kind, name = ("preparation", value.name) if isinstance(value, Preparation) else ("", "")
    defaults = {
        key: made() if (made := fields[key].default_factory) is not dataclasses.MISSING else fields[key].default
        for key in optional_parameters(kind, name, type(value), fields)
    }
    unnamed = _at_default(values, defaults)
    return {name: item for name, item in values.items() if name not in unnamed}


def preparation_key(preparation: Preparation) -> str:
    return digest([preparation.name, preparation.revision, plain(preparation)])


def plain(value: Any, path: tuple[int, ...] = ()) -> Any:
    """Any value as JSON data. Code that is not installed stands for its instructions and what they use."""
    if value is None or isinstance(value, bool | str):
        return value
    if isinstance(value, int | float):
        return int(value) if abs(value) < 2**53 and value == int(value) else value
    if isinstance(value, np.ndarray | np.generic):
        if value.size > 10_000 and value.dtype != object:
            return [list(value.shape), hashlib.sha256(value.tobytes()).hexdigest()]
        return plain(value.tolist(), path)
    if isinstance(value, bytes | complex | range | PurePath | enum.Enum):
        return str(value)
    if id(value) in path or len(path) > _DEEPEST:
        return "…"
    inner = functools.partial(plain, path=(*path, id(value)))
    if isinstance(value, list | tuple):
        return [inner(item) for item in value]
    if isinstance(value, set | frozenset):
        return sorted((inner(item) for item in value), key=str)
    if isinstance(value, Mapping):
        return {str(key): inner(item) for key, item in value.items()}
    return _plain_object(value, inner)


def _plain_object(value: Any, inner: Any) -> Any:
    if isinstance(value, types.ModuleType):
        file = None if is_library(value.__name__) else getattr(value, "__file__", None)
        return hashlib.sha256(Path(file).read_bytes()).hexdigest() if file else value.__name__
    if isinstance(value, Lazy):
        return inner(value.function)
    if isinstance(value, functools.partial):
        return inner([value.func, value.args, value.keywords])
    if isinstance(value, types.MethodType):
        return inner([value.__func__, value.__self__])
    if isinstance(value, types.CodeType):
        return inner([value.co_code.hex(), value.co_names, value.co_consts])
    if isinstance(value, types.FunctionType):
        return inner(_function_parts(value))
    if isinstance(value, type):
        return inner(_class_parts(value))
    if isinstance(value, property):
        return inner(value.fget)
    if hasattr(value, "__wrapped__"):  # staticmethod, functools.cache, numba.njit
        return inner(value.__wrapped__)
    state = dict(getattr(value, "__dict__", {}))
    if isinstance(state.get("_built"), Built):
        return identity(state["_built"]).hashed
    if dataclasses.is_dataclass(value):
        state = _fields(value)
    elif hasattr(value, "to_numpy"):
        state = {"values": value.to_numpy()}
    return {"type": inner(type(value)), **inner(state)}


def _function_parts(function: types.FunctionType) -> Any:
    cells = []
    for cell in function.__closure__ or ():
        try:
            cells.append(cell.cell_contents)
        except ValueError:  # not assigned yet
            cells.append(None)
    if is_library(function.__module__):
        return [function.__qualname__, cells]
    used = {name: function.__globals__[name] for name in _names(function.__code__) if name in function.__globals__}
    return [function.__code__, function.__defaults__, function.__kwdefaults__, cells, used]


def _names(code: types.CodeType) -> set[str]:
    nested = [_names(part) for part in code.co_consts if isinstance(part, types.CodeType)]
    return set(code.co_names).union(*nested)


def _class_parts(kind: type) -> Any:
    if is_library(kind.__module__):
        return kind.__qualname__
    own = {
        name: member
        for name, member in vars(kind).items()
        if name in ("__init__", "__call__", "__post_init__") or not name.startswith(("__", "_abc_"))
    }
    if dataclasses.is_dataclass(kind):
        own.pop("__init__", None)  # generated
    return [kind.__qualname__, kind.__bases__, own]
