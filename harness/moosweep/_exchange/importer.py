"""Bringing other tools' runs into a results folder, to be scored like ours."""

import copy
from collections.abc import Sequence

from moosweep._exchange.import_rows import ImportRows, Request
from moosweep._formats.options import on_command_line
from moosweep._scheduling.jobs import InProcess
from moosweep._stages.scoring import score_missing
from moosweep._stages.state import SweepState
from moosweep._store import earlier
from moosweep._store.documents import IMPORTS, write_json
from moosweep._store.imports import read_imports
from moosweep._store.location import Location
from moosweep._store.manifest import Manifest
from moosweep._store.parquet import Appender, Store
from moosweep._store.rows import RunRow, table
from moosweep._sweep.document import Document, spelled
from moosweep._sweep.plan import Plan
from moosweep._sweep.planner import plan
from moosweep._sweep.record import read_ledger, stored_document
from moosweep._sweep.succession import Succession
from moosweep._system.progress import Progress
from moosweep._system.wording import counted


def import_runs(request: Request, location: Location, progress: Progress) -> None:
    """Everything is read and checked before anything is written."""
    _checked(request, location)
    with location.lock(progress.say):
        maker, rows, checked = _checked(request, location)
        for line in maker.account():
            progress.say(line)
        store = Store(location)
        store.repair()
        stored = {run for rows, _ in store.parts("runs", ["run_id"]).values() for run in rows["run_id"].to_pylist()}
        appender = Appender(store)
        appender.add("runs", table("runs", [row for row in rows if row.run_id not in stored]))
        appender.flush()
        succession = Succession(checked, location) if checked else None
        if succession:
            succession.store()  # first, so that a study which this displaces keeps its own imports
        write_json(location, IMPORTS, maker.imports.to_json())
        replaced = f", of which {maker.replaced} replace earlier ones" if maker.replaced else ""
        progress.say(f"Imported {counted(len(rows), 'run')}{replaced}")
        if checked is None or succession is None:
            progress.say("This sweep is made of Python objects: run its script again to score them")
            return
        for line in succession.lines:
            progress.say(line)
        score_missing(SweepState(checked, succession.manifest, appender, InProcess(), progress))
        appender.flush()


def _checked(request: Request, location: Location) -> tuple[ImportRows, list[RunRow], Plan | None]:
    """The rows, and the plan of the folder's sweep with them. A sweep of Python objects cannot be planned here."""
    previous = earlier.changeable_manifest(location)
    maker = ImportRows(request, str(location), previous, read_imports(location))
    with on_command_line():
        rows = maker.make()
    if previous and previous.sweep.data is None:
        return maker, rows, None
    return (
        maker,
        rows,
        plan(folders_document(previous, location, request.indicators), maker.imports, read_ledger(location), location),
    )


def folders_document(previous: Manifest | None, location: Location, indicators: Sequence[str]) -> Document:
    """The folder's sweep, or an empty one, with the indicators that were asked for."""
    if previous is None:
        name = str(location).replace("\\", "/").rstrip("/").rpartition("/")[2] or "imported"
        asked = {"indicators": list(indicators)} if indicators else {}
        return Document({"name": name, "algorithms": [], "problems": [], **asked})
    document = stored_document(previous)
    data = {spelled(key): value for key, value in copy.deepcopy(document.data).items()}
    labels = [measure.label for measure in previous.problems[0].indicators]
    listed = data.get("indicators", labels) or []
    listed = listed if isinstance(listed, list) else [listed]
    extra = [name for name in indicators if name not in labels]
    document.data = {**data, "name": previous.name, "indicators": [*listed, *extra]}
    return document
