"""Platypus's `save_json`, of a list of solutions or of a whole algorithm."""

import re
from typing import Any

import numpy as np

from moosweep._core.errors import InputError
from moosweep._formats.feasibility import RELATIONS, keep_feasible
from moosweep._formats.table import Block, Table
from moosweep._formats.vocabulary import numbered_names
from moosweep.compiled import Floats

_RULE = re.compile(rf"\s*({'|'.join(RELATIONS)})\s*([+-]?\d+\.?\d*(?:[eE][+-]?\d+)?)\s*")


def recognises(data: Any) -> bool:
    solutions = data.get("result") if isinstance(data, dict) else data
    return isinstance(solutions, list) and any(isinstance(one, dict) and "objectives" in one for one in solutions)


def read(source: str, data: Any) -> Table:
    solutions = data["result"] if isinstance(data, dict) else data
    F, X, G = (_matrix(solutions, key) for key in ("objectives", "variables", "constraints"))
    if F is None or not F.size:
        raise InputError(f"{source}: the solutions in this JSON file of Platypus's must each have as many objectives")
    X = X if X is not None else np.empty((len(F), 0))
    names = numbered_names(f=F.shape[1], x=X.shape[1])
    table = Table(source, [*F.T, *X.T], names=names, format="Platypus's solutions", objectives=list(range(F.shape[1])))
    algorithm, problem = (_section(data, key) for key in ("algorithm", "problem"))
    named = {"algorithm": algorithm.get("name"), "problem": problem.get("name")}
    labels = {key: str(name) for key, name in named.items() if name and name != "Problem"}  # the base class
    spent = algorithm.get("nfe")
    table.blocks = [Block(0, labels, spent if isinstance(spent, int) and 0 < spent < 2**63 else None)]
    if len(directions := _list(problem, "directions")) == F.shape[1]:
        table.maximise = tuple(direction in ("MAXIMIZE", 1) for direction in directions)
    rules = [
        (rule[1], float(rule[2])) for text in _list(problem, "constraints") if (rule := _RULE.fullmatch(str(text)))
    ]
    if G is not None and G.shape[1] == len(rules):
        keep_feasible(table, G, rules)
    elif G is None or G.any():
        raise InputError(
            f"{source}: this JSON file of Platypus's does not say which solutions are feasible; "
            "pass the whole algorithm to save_json, or the feasible solutions to save_objectives"
        )
    return table


def _section(data: Any, key: str) -> dict[str, Any]:
    section = data.get(key) if isinstance(data, dict) else None
    return section if isinstance(section, dict) else {}


def _list(section: dict[str, Any], key: str) -> list[Any]:
    value = section.get(key)
    return value if isinstance(value, list) else []


def _matrix(solutions: list[Any], key: str) -> Floats | None:
    """None unless every solution has as many plain numbers under this key."""
    try:
        values = np.array([solution.get(key, []) for solution in solutions])
    except (AttributeError, ValueError):
        return None
    return values.astype(np.float64) if values.ndim == 2 and values.dtype.kind in "iuf" else None
