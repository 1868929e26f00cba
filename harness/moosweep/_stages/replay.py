"""One stored run again, in this process."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from moosweep._core.errors import InputError
from moosweep._core.evaluation.clock import Clock
from moosweep._core.evaluation.meter import Meter
from moosweep._core.execution import execute
from moosweep._solve import prepare
from moosweep._stages.tasks import reference_front
from moosweep._store.rows import matrix
from moosweep._store.view import View
from moosweep._sweep.planner import plan_for
from moosweep._sweep.record import stored_document


@dataclass(frozen=True)
class Replayed:
    same: bool
    words: str


def replay(view: View, wanted: str, sweep: Path | None) -> Replayed:
    """`wanted` is a run's id or its start. An exception in the run is left to reach the debugger."""
    found = {
        row["run_id"]: row
        for rows in (view.failures, view.runs)
        for row in rows[rows["run_id"].str.startswith(wanted)].to_dict("records")
    }
    if len(found) != 1:
        cause = f"{len(found)} run ids start with" if found else "no run of the current sweep has the id"
        raise InputError(f"{cause} '{wanted}'; ids are in the run_id column of the results, and in `moosweep status`")
    [row] = found.values()
    name = f"{row['algorithm']} on {row['problem']}, seed {row['seed']}"
    if view.cells[row["algorithm"], row["problem"]].imported:
        raise InputError(f"{name} was imported from another tool, so it cannot be run here")
    try:
        checked = plan_for(sweep or stored_document(view.manifest), view.location)
    except InputError as error:
        raise InputError(f"{error}{'' if sweep else '. If the sweep file has moved, give --sweep'}") from None
    cells = [cell for cell in checked.cells if cell.id == row["cell"]]
    namesakes = [cell for cell in checked.cells if (cell.label, cell.case.label) == (row["algorithm"], row["problem"])]
    cell = next(iter(cells or namesakes), None)
    if cell is None or cell.algorithm is None:
        if cell and cell.merged:
            raise InputError(f"{name} came from the results folder '{cell.merged.merged}'; replay it there")
        raise InputError(f"the sweep no longer has {name}")
    if cell.tuning and cell.awaits_tuning:  # its runs have failed with the tuning's, so one of those shows why
        cell = cell.tuning.cells[0]
        name = f"{cell.label} with its default settings on the tuning problem {cell.case.label}"
    assert cell.algorithm
    stored = view.prepared()
    prepared = {
        name: stored[key].result if key in stored else prepare(cell.preparations[name])
        for name, key in cell.prepared.items()
    }
    front = reference_front(cell.case) if cell.stop else None
    clock = Clock(cut_at=int(row["evaluations"])) if row.get("cut_short") else Clock()
    clock = clock if "file" in row else Clock(cell.time_limit)
    meter = Meter(cell.case.problem, int(row["seed"]), clock, archive=cell.archive)
    result = execute(cell.algorithm, meter, cell.budget, prepared, 1, cell.stop, front)
    changed = "" if cells else " Its code or settings have changed since."
    if "file" not in row:
        return Replayed(True, f"{name} failed in the sweep ({row['cause']}), and ran to its end here.{changed}")
    [rows] = [rows for rows in view.store.rows_of([row["file"]], [row["run_id"]], ["run_id", "F", "X"]) if len(rows)]
    same = all(
        np.array_equal(matrix(rows[key][0], own.shape[1]), own) for key, own in (("F", result.F), ("X", result.X))
    )
    if same and result.evaluations == row["evaluations"]:
        return Replayed(True, f"{name} gave the stored numbers: identical F and X, {len(result.F)} points.{changed}")
    return Replayed(False, f"{name} gave numbers that differ from the stored ones.{changed}")
