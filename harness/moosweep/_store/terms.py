"""The terms on which stored runs were made."""

from collections.abc import Collection

import numpy as np
import pyarrow.compute as pc

from moosweep._core.terms import Terms
from moosweep._store.manifest import StoredCell
from moosweep._store.view import View


def stored_population(cell: StoredCell) -> int | None:
    population = cell.population if "population" in cell.model_fields_set else cell.params.get("population")
    return population if isinstance(population, int) else None


def stored_terms(view: View, cells: Collection[tuple[str, str]]) -> dict[str, dict[str, Terms]]:
    """By problem and algorithm, for those of these cells that have runs."""
    widths = _imported_variables(view, [run for key in cells for run in view.cells[key].imported])
    spent, points = view.runs["evaluations"].to_numpy(), view.runs["points"].to_numpy()
    found: dict[str, dict[str, Terms]] = {}
    for algorithm, problem in cells:
        cell, own = view.cells[algorithm, problem], view.spans[algorithm, problem]
        if own.start == own.stop:
            continue
        variables = {widths[run] for run in cell.imported if run in widths}
        found.setdefault(problem, {})[algorithm] = Terms(
            frozenset(np.unique(spent[own]).tolist()),
            frozenset(variables if cell.imported else [view.problems[problem].variables]),
            stored_population(cell),
            int(points[own].max()),
            cell.archive,
        )
    return found


def _imported_variables(view: View, run_ids: Collection[str]) -> dict[str, int]:
    """Of the runs that came with their variables."""
    files = set(view.runs.loc[view.runs["run_id"].isin(run_ids), "file"])
    widths: dict[str, int] = {}
    for rows in view.store.rows_of(files, run_ids, ["run_id", "X"]):
        rows = rows.filter(pc.greater(pc.list_value_length(rows["X"]), 0))
        widths |= {run.as_py(): len(X[0]) for run, X in zip(rows["run_id"], rows["X"], strict=True)}
    return {run: width for run, width in widths.items() if width}
