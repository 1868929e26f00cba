"""A hash of live code and values: all that a function, class or object reaches, however deep.

Comments, docstrings, line numbers and the names of files and modules do not count.
"""

import contextlib
import dis
import functools
import hashlib
import random
import sys
import types
from collections.abc import Callable, Iterator, Mapping
from pathlib import PurePath
from typing import Any

import numpy as np

from moosweep._system.origins import is_built_in, is_library

Place = tuple[str, str, str]  # of a variable: its module, its class if it has one, and its name
_Seen = dict[int, tuple[int, Any]]  # by id: the order of meeting, and the object, so that its id is not used again
_ATOMS = (type(None), bool, int, float, complex, range, type(...))
_RANDOM = (np.random.Generator, np.random.RandomState, random.Random)  # whose state differs from start to start
_GENERATED = {"__init__", "__repr__", "__eq__", "__hash__", "__setattr__", "__delattr__"}  # of a dataclass


class Fingerprint:
    """Code from modules that are `opaque` stands for its name. `stand_in` may give a value to hash for an object.

    A path under the folder `moved_to` counts as the absolute path that it repeats there.

    Attributes:
        homes: the modules of all code that was met.
        files: the files in which the user's functions were written.
        importable: the user's modules that another process must import to rebuild the value.
        imports: for each import inside a function, the function's package and the name as it is written.
        names: the names of globals and attributes in the user's functions.
        texts: every short string and path that was met, since any may name a file or a module.
        variables: what the code takes from the user's importable modules and classes.
    """

    def __init__(
        self,
        value: Any,
        opaque: Callable[[str | None], bool] = is_library,
        stand_in: Callable[[Any], Any] = lambda value: None,
        moved_to: PurePath | None = None,
    ) -> None:
        self.homes: set[str] = set()
        self.files: set[str] = set()
        self.importable: set[str] = set()
        self.imports: set[tuple[str, str]] = set()
        self.names: set[str] = set()
        self.texts: set[str] = set()
        self.variables: dict[Place, Any] = {}
        self.has_own_code = False
        self._opaque, self._stand_in, self._moved_to = opaque, stand_in, str(moved_to or "")
        self.digest = self._hashed(value, {})

    def _hashed(self, value: Any, seen: _Seen) -> str:
        hashed, waiting = hashlib.sha256(), [value]
        while waiting:
            item = waiting.pop()
            if (token := self._token(item)) is None:
                if id(item) in seen:
                    token = b"again %d" % seen[id(item)][0]
                else:
                    if not isinstance(item, tuple | frozenset):  # Python shares those as it pleases
                        seen[id(item)] = len(seen), item
                    parts = self._parts(item, seen)
                    token = b"%d parts" % len(parts)
                    waiting += reversed(parts)
            hashed.update(b"%d:%b" % (len(token), token))
        return hashed.hexdigest()[:16]

    def _token(self, value: Any) -> bytes | None:
        """For a value without parts."""
        if isinstance(value, str | PurePath):
            if len(text := str(value).removeprefix(self._moved_to)) < 1000:
                self.texts.add(text)
            return b"'" + text.encode(errors="backslashreplace")
        if isinstance(value, bytes | bytearray):
            return b"b" + bytes(value)
        if type(value) in (np.ndarray, np.memmap) or isinstance(value, np.generic):
            return None if value.dtype.hasobject else f"{value.dtype}{value.shape}".encode() + bytes(value.tobytes())
        return (hex(value) if type(value) is int else repr(value)).encode() if type(value) in _ATOMS else None

    def _parts(self, value: Any, seen: _Seen) -> list[Any]:
        if (other := self._stand_in(value)) is not None:
            return [other]
        if type(value) in (list, tuple, np.ndarray):
            return value.ravel().tolist() if isinstance(value, np.ndarray) else list(value)
        if isinstance(value, set | frozenset):
            return sorted(self._hashed(item, {} if type(item) in (str, int) else dict(seen)) for item in value)
        if type(value) in (dict, types.MappingProxyType):
            return [part for pair in value.items() for part in pair]
        if isinstance(value, types.ModuleType):
            self.homes.add(value.__name__)
            if self._opaque(value.__name__):
                return [value.__name__]
            self.has_own_code = True
            self.importable.add(value.__name__)
            return []
        if isinstance(value, types.CodeType):
            steps = [part for step in dis.get_instructions(value) for part in (step.opcode, step.argval)]
            return [value.co_argcount, value.co_kwonlyargcount, value.co_exceptiontable, *steps]
        if isinstance(value, types.FunctionType):
            return self._function(value)
        if isinstance(value, type):
            return self._class(value)
        return self._object(value)

    def _is_own(self, value: Any, module: str | None) -> bool:
        self.homes.add(module or "builtins")
        if self._opaque(module):
            return False
        self.has_own_code = True
        found = getattr(sys.modules.get(module or ""), value.__qualname__.partition(".")[0], None)
        if module != "__main__" and found is not None and "<locals>" not in value.__qualname__:
            self.importable.add(str(module))
        return True

    def _function(self, function: types.FunctionType) -> list[Any]:
        cells = []
        for cell in function.__closure__ or ():
            with contextlib.suppress(ValueError):  # not assigned yet
                cells.append(cell.cell_contents)
        scope = function.__globals__
        if not self._is_own(function, scope.get("__name__") or function.__module__ or "__main__"):
            return [function.__qualname__, cells]
        self.files.add(function.__code__.co_filename)
        codes = list(nested_code(function.__code__))
        self.imports.update((scope.get("__package__") or "", name) for code in codes for name in _imports(code))
        names = sorted({name for code in codes for name in code.co_names} - {"__file__", "__name__"})
        self.names.update(names)
        used = {name: scope[name] for name in names if name in scope}
        modules = [item for item in (*used.values(), *cells) if isinstance(item, types.ModuleType)]
        self._note_variables(sys.modules.get(scope.get("__name__", "")), "", used)
        attributes: list[Any] = []
        for module in modules:  # which grows, with the submodules that are named
            if not self._opaque(module.__name__):
                taken = {name: vars(module)[name] for name in names if name in vars(module)}
                self._note_variables(module, "", taken)
                attributes += taken.values()
                modules += [item for item in attributes if isinstance(item, types.ModuleType) and item not in modules]
        return [function.__code__, function.__defaults__, function.__kwdefaults__, cells, used, attributes]

    def _class(self, kind: type) -> list[Any]:
        if not self._is_own(kind, kind.__module__):
            return [kind.__qualname__]
        generated = _GENERATED if "__dataclass_fields__" in vars(kind) else ()
        members = {
            name: member
            for name, member in vars(kind).items()
            if name not in generated
            and (isinstance(member, types.FunctionType) or not name.startswith(("__", "_abc_")))
        }
        if "<locals>" not in kind.__qualname__:
            self._note_variables(sys.modules.get(kind.__module__), kind.__qualname__, members)
        return [kind.__qualname__, kind.__bases__, members]

    def _note_variables(self, module: types.ModuleType | None, owner: str, values: Mapping[str, Any]) -> None:
        if module and module.__name__ != "__main__":
            self.variables |= {(module.__name__, owner, name): value for name, value in values.items()}

    def _object(self, value: Any) -> list[Any]:
        state = getattr(value, "__dict__", {})
        if isinstance(value, property):
            return [value.fget]
        if isinstance(value, functools.cached_property):
            return [value.func]
        if isinstance(value, types.MethodType):
            return [value.__func__, value.__self__]
        if isinstance(value, staticmethod | classmethod):
            return [value.__func__]
        if isinstance(value, _RANDOM):
            return [type(value)]
        if "__wrapped__" in state and is_library(type(value).__module__):  # a kernel, functools.cache, numba.njit
            return [state["__wrapped__"]]
        if is_built_in(type(value).__module__):  # so that our classes can gain attributes that are unset by default
            return [type(value), _set_attributes(state)]
        try:
            reduced = value.__reduce_ex__(4)  # what a worker would be sent
        except Exception:
            return [type(value), dict(state)]
        if isinstance(reduced, str):
            self.homes.add(getattr(value, "__module__", None) or type(value).__module__)
            return [reduced]
        return [list(part) if isinstance(part, Iterator) else part for part in reduced]


def _set_attributes(state: Mapping[str, Any]) -> dict[str, Any]:
    return {name: state[name] for name in sorted(state) if state[name] is not None and state[name] is not False}


def nested_code(code: types.CodeType) -> Iterator[types.CodeType]:
    yield code
    for constant in code.co_consts:
        if isinstance(constant, types.CodeType):
            yield from nested_code(constant)


def _imports(code: types.CodeType) -> Iterator[str]:
    steps = [step for step in dis.get_instructions(code) if step.opname != "EXTENDED_ARG"]
    for level, members, step in zip(steps, steps[1:], steps[2:], strict=False):
        if step.opname == "IMPORT_NAME":
            module = "." * level.argval + step.argval
            yield module
            yield from (f"{module}{'.' if step.argval else ''}{member}" for member in members.argval or ())
