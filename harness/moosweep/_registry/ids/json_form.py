"""Any value as JSON data, as ids have it since format version 1. Stored ids depend on every detail here."""

import dataclasses
import enum
import functools
import hashlib
import types
from collections.abc import Callable, Mapping
from pathlib import Path, PurePath
from typing import Any

import numpy as np

from moosweep._system.fingerprint import nested_code
from moosweep._system.origins import is_library
from moosweep.compiled._jit import Lazy

_DEEPEST = 12


@dataclasses.dataclass(frozen=True)
class Converter:
    """`registered` gives the identity of an object that was built by name, and `fields` those of a dataclass."""

    registered: Callable[[Any], Any]
    fields: Callable[[Any], dict[str, Any]]

    def plain(self, value: Any, path: tuple[int, ...] = ()) -> Any:
        """Code that is not installed stands for its instructions and what they use."""
        if value is None or isinstance(value, bool | str):
            return value
        if isinstance(value, int | float):
            return int(value) if abs(value) < 2**53 and value == int(value) else value
        if isinstance(value, np.ndarray | np.generic):
            if value.size > 10_000 and value.dtype != object:
                return [list(value.shape), hashlib.sha256(value.tobytes()).hexdigest()]
            return self.plain(value.tolist(), path)
        if isinstance(value, bytes | complex | range | PurePath | enum.Enum):
            return str(value)
        if id(value) in path or len(path) > _DEEPEST:
            return "…"
        inner = functools.partial(self.plain, path=(*path, id(value)))
        if isinstance(value, list | tuple):
            return [inner(item) for item in value]
        if isinstance(value, set | frozenset):
            return sorted((inner(item) for item in value), key=str)
        if isinstance(value, Mapping):
            return {str(key): inner(item) for key, item in value.items()}
        return self._object(value, inner)

    def _object(self, value: Any, inner: Any) -> Any:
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
        if known := self.registered(value):
            return known
        if dataclasses.is_dataclass(value):
            state = self.fields(value)
        elif hasattr(value, "to_numpy"):
            state = {"values": value.to_numpy()}
        attributes = inner(state)
        return {"type": inner(type(value)), **(attributes if isinstance(attributes, dict) else {})}  # else too deep


def _function_parts(function: types.FunctionType) -> Any:
    cells = []
    for cell in function.__closure__ or ():
        try:
            cells.append(cell.cell_contents)
        except ValueError:  # not assigned yet
            cells.append(None)
    if is_library(function.__module__):
        return [function.__qualname__, cells]
    names = {name for code in nested_code(function.__code__) for name in code.co_names}
    used = {name: function.__globals__[name] for name in names if name in function.__globals__}
    return [function.__code__, function.__defaults__, function.__kwdefaults__, cells, used]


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
