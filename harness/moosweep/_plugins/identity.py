"""What decides a result, as JSON data and as a hash. Stored ids depend on every detail here."""

import dataclasses
import enum
import functools
import hashlib
import json
import sys
import sysconfig
import types
from collections.abc import Mapping
from pathlib import Path, PurePath
from typing import Any

import numpy as np

from moosweep._contracts.algorithm import Preparation
from moosweep._jit import Lazy
from moosweep._plugins.entry import Built, Entry
from moosweep._plugins.registry import installed_packages

_LIBRARY_FOLDERS = tuple({sysconfig.get_path(name) for name in ("stdlib", "purelib", "platlib")})
_DEEPEST = 12


def digest(data: Any) -> str:
    return hashlib.sha256(json.dumps(data, sort_keys=True).encode()).hexdigest()[:16]


def is_library(module: str | None) -> bool:
    """Whether a module is installed, and so the same wherever the versions are."""
    if module is None or module == "__main__":
        return module is None
    if module.partition(".")[0] in installed_packages():
        return True
    file = getattr(sys.modules.get(module), "__file__", None)
    if file is None:
        return module in sys.modules
    return file.startswith(_LIBRARY_FOLDERS) or "site-packages" in Path(file).parts


def revision(entry: Entry) -> int | str:
    """The declared number for installed code; otherwise a hash of the file, or of the live definition."""
    if entry.digest:
        return entry.digest
    if is_library(entry.definition.__module__):
        return entry.revision
    return digest(plain(entry.definition))


def identity(built: Built) -> dict[str, Any]:
    return {"name": built.entry.name, "params": plain(built.settings), "revision": revision(built.entry)}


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
        return identity(state["_built"])
    if dataclasses.is_dataclass(value):
        state = {field.name: getattr(value, field.name) for field in dataclasses.fields(value)}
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
