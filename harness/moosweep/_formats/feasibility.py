"""Leaving out the rows that break the constraints which their file states."""

from collections.abc import Callable, Sequence

import numpy as np

from moosweep._formats.table import Table
from moosweep.compiled import Floats, Mask

Rule = tuple[str, float]  # a relation, and the bound on its right
RELATIONS: dict[str, Callable[[Floats, float], Mask]] = {
    "==": np.equal,
    "!=": np.not_equal,
    "<=": np.less_equal,
    ">=": np.greater_equal,
    "<": np.less,
    ">": np.greater,
}


def keep_feasible(table: Table, values: Floats, rules: Sequence[Rule]) -> None:
    """`values` has a column for each rule."""
    feasible = np.ones(len(table), bool)
    for column, (relation, bound) in zip(values.T, rules, strict=True):
        feasible &= RELATIONS[relation](column, bound)
    table.keep(feasible, "infeasible solution")
