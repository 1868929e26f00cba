"""The variables of the user's modules and classes, as the caller has them.

A worker imports a module afresh. Without these it would miss what the caller's script has assigned since its import.
"""

import ast
import contextlib
import functools
import os
import pickle
import sys
import types
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import Any, NamedTuple

from moosweep._system.fingerprint import Fingerprint, Place

# A text that is made from one of these, such as the name of a scratch folder, is each process's own.
_OF_A_PROCESS = {
    *("getpid", "current_process", "get_ident", "gethostname", "node", "environ", "getenv", "which", "home"),
    *("expanduser", "gettempdir", "mkdtemp", "mkstemp", "mktemp", "TemporaryDirectory", "NamedTemporaryFile"),
    *("uuid1", "uuid4", "token_hex", "urandom", "random", "randint", "time", "time_ns", "strftime", "now"),
}


class Variable(NamedTuple):
    """`owner` is the qualified name of a class, or empty for a variable of the module itself."""

    owner: str
    name: str
    digest: str
    pickled: bytes


def packed(values: Mapping[Place, Any], dump: Callable[[Any], bytes]) -> dict[str, list[Variable]]:
    """By module. What cannot be pickled, such as an open file, is left for each worker to make."""
    variables = defaultdict(list)
    per_process = functools.cache(_per_process)
    for (module, owner, name), value in values.items():
        if _is_definition(module, name, value) or (type(value) is int and value == os.getpid()):
            continue
        found = Fingerprint(value)
        if not (found.texts and name in per_process(module)):
            with contextlib.suppress(Exception):
                variables[module].append(Variable(owner, name, found.digest, dump(value)))
    return dict(variables)


def assign(module: types.ModuleType, variables: Iterable[Variable], copy: Path | None) -> None:
    """Give a module that has just been run the caller's values. Its paths may lie under a node's `copy`."""
    for owner, name, digest, pickled in variables:
        holder = functools.reduce(getattr, owner.split(".") if owner else (), module)
        if name not in vars(holder) or Fingerprint(vars(holder)[name], moved_to=copy).digest != digest:
            setattr(holder, name, pickle.loads(pickled))


def _is_definition(module: str, name: str, value: Any) -> bool:
    """Whether a value is a module, or a function or class that this module defines under this name."""
    if isinstance(value, types.ModuleType | property | functools.cached_property):
        return True
    return getattr(value, "__name__", None) == name and getattr(value, "__module__", None) == module


def _per_process(module: str) -> set[str]:
    """The names in a module whose values come from the process or the machine."""
    try:
        tree = ast.parse(Path(sys.modules[module].__file__ or "").read_bytes())
    except (KeyError, OSError, SyntaxError, ValueError):
        return set()
    sources = []
    for node in ast.walk(tree):
        if isinstance(node, ast.Assign):
            sources.append((_names(*node.targets), _names(node.value)))
        elif isinstance(node, ast.AnnAssign) and node.value:
            sources.append((_names(node.target), _names(node.value)))
        elif isinstance(node, ast.FunctionDef | ast.ClassDef):
            sources.append(({node.name}, _names(*node.body)))
    found: set[str] = set()
    while more := {name for made, used in sources if used & (found | _OF_A_PROCESS) for name in made} - found:
        found |= more
    return found


def _names(*nodes: ast.AST) -> set[str]:
    parts = (part for node in nodes for part in ast.walk(node))
    return {getattr(part, "id", None) or getattr(part, "attr", "") for part in parts} - {"", "self"}
