"""Optuna's `trials_dataframe()`: the objectives are the columns `values_…` of the complete, feasible trials."""

import re

import numpy as np

from moosweep._core.errors import InputError
from moosweep._formats.options import Options
from moosweep._formats.table import Table, folded, printable

_VALUES = re.compile(r"values(_.+)?")


def recognises(table: Table) -> bool:
    keys = table.keys
    marked = {"number", "state"} & set(keys) or any(key.startswith("params_") for key in keys)
    return bool(marked) and (any(map(_VALUES.fullmatch, keys)) or {"number", "state", "value"} <= set(keys))


def annotate(table: Table, options: Options) -> None:
    keys = table.keys
    table.format = "Optuna's trials"
    values = [column for column, key in enumerate(keys) if _VALUES.fullmatch(key) or key == "value"]
    suffixes = {column: keys[column].removeprefix("values_") for column in values}
    if all(re.fullmatch("[0-9]{1,4}", suffix) for suffix in suffixes.values()):
        values.sort(key=lambda column: int(suffixes[column]))
    elif not any(isinstance(pick, str) and folded(pick).startswith("values_") for pick in options.picks):
        for column in values:  # the study named its metrics
            table.names[column] = re.sub("(?i)^values_", "", table.names[column])
    table.objectives = values
    if "state" in keys:
        complete = np.array([state.upper().endswith("COMPLETE") for state in table.texts(keys.index("state"))])
    else:
        complete = np.array(list(map(any, zip(*map(table.texts, values), strict=True))))
    table.keep(complete, "trial", " that did not complete")
    if "system_attrs_constraints" in keys:
        cells = table.texts(keys.index("system_attrs_constraints"))
        feasible = np.array([_is_feasible(cell, table, row) for row, cell in enumerate(cells)], bool)
        table.keep(feasible, "infeasible trial")
    if not len(table):
        raise InputError(f"{table.source}: none of Optuna's trials is both complete and feasible")


def _is_feasible(cell: str, table: Table, row: int) -> bool:
    """The cell is a list such as (0.5, -1.0), and a trial is feasible when none is above 0."""
    try:
        words = re.sub(r"np\.float\d+|[()\[\],]", " ", cell).split()
        return bool(words) and all(float(word) <= 0 for word in words)
    except ValueError:
        raise InputError(f"{table.place(row)}: '{printable(cell)}' is not a list of constraint values") from None
