"""Bringing other tools' runs into a results folder, to be scored like ours."""

import copy
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from moosweep._contracts.points import signs_of
from moosweep._errors import InputError, counted
from moosweep._execution.jobs import InProcess
from moosweep._execution.scoring import score_missing
from moosweep._execution.workspace import Workspace
from moosweep._files.fronts import read_sets
from moosweep._files.layouts import ForeignRun, find_runs
from moosweep._geometry import nondominated
from moosweep._plugins import registry
from moosweep._plugins.identity import digest, plain
from moosweep._progress import Progress
from moosweep._store.location import Location
from moosweep._store.manifest import MANIFEST, Imports, Manifest, read_json, write_json
from moosweep._store.parquet import Appender, Store
from moosweep._store.rows import table
from moosweep._store.view import View
from moosweep._sweep.document import Document, spelled
from moosweep._sweep.plan import Plan
from moosweep._sweep.planner import plan
from moosweep._sweep.record import manifest_of, stored_document
from moosweep.compiled import Floats


@dataclass(frozen=True)
class Request:
    sources: Sequence[Path]
    algorithm: str | None = None
    problem: str | None = None
    indicators: Sequence[str] = ()
    front: Path | None = None
    maximise: Sequence[int] = ()  # objectives, counted from 1
    evaluations: int | None = None
    reading: Mapping[str, Any] = field(default_factory=dict)


def import_runs(request: Request, location: Location, progress: Progress) -> None:
    """Everything is read and checked before anything is written."""
    _Importer(request, location).check()
    with location.lock():
        importer = _Importer(request, location)
        checked, rows = importer.check()
        store = Store(location)
        store.repair()
        manifest = manifest_of(checked, importer.previous) if checked else importer.previous
        assert manifest
        stored = set(View(store, manifest).stored_runs["run_id"])
        appender = Appender(store)
        appender.add("runs", table("runs", [row for row in rows if row["run_id"] not in stored]))
        appender.flush()
        importer.imports.write(location)
        replaced = f", of which {importer.replaced} replace earlier ones" if importer.replaced else ""
        progress.say(f"Imported {counted(len(rows), 'run')}{replaced}")
        if checked is None:
            progress.say("This sweep is made of Python objects: run its script again to score them")
            return
        write_json(location, MANIFEST, manifest)
        for notice in checked.notices:
            progress.say(f"Note: {notice}")
        score_missing(Workspace(checked, manifest, appender, InProcess(), progress))
        appender.flush()


class _Importer:
    def __init__(self, request: Request, location: Location) -> None:
        self.request, self.location = request, location
        self.previous: Manifest | None = read_json(location, MANIFEST)
        self.imports = Imports.read(location)
        self.known = {problem["label"]: problem for problem in (self.previous or {}).get("problems", [])}
        self.replaced = 0

    def check(self) -> tuple[Plan | None, list[dict[str, Any]]]:
        request = self.request
        runs = [
            run
            for source in request.sources
            for run in find_runs(source, request.algorithm, request.problem, self._read)
        ]
        runs.sort(key=lambda run: not run.F.size)  # an empty set does not show how many objectives there are
        taken: dict[tuple[str, str, int], Path] = {}
        rows = [self._row(run, taken) for run in runs]
        if self.previous and self.previous["sweep"]["data"] is None:
            return None, rows
        return plan(self._document(), self.imports), rows

    def _label(self, problem: str) -> str:
        """jMetal's ZDT1 is the sweep's zdt1."""
        return (
            problem
            if problem in self.known
            else next((label for label in self.known if label.lower() == problem.lower()), problem)
        )

    def _read(self, path: Path, problem: str | None) -> list[Floats]:
        if problem is None:
            return read_sets(path, index=False, header=False, blank="split")
        known = self.known.get(self._label(problem))
        return read_sets(path, objectives=known and known["objectives"], **self.request.reading)

    def _problem(self, run: ForeignRun) -> dict[str, Any]:
        label, request = self._label(run.problem), self.request
        if label not in self.known:
            objectives = run.F.shape[1]
            if not objectives:
                raise InputError(f"{run.file}: the file is empty")
            if not set(request.maximise) <= set(range(1, objectives + 1)):
                raise InputError(f"--maximise counts objectives from 1 to {objectives}")
            maximise = list(run.maximise or [i + 1 in request.maximise for i in range(objectives)])
            name, params = (None, {}) if any(maximise) else _registered(label, objectives)
            self.imports.problems.append(
                {
                    "label": label,
                    "name": name,
                    "params": params,
                    "objectives": objectives,
                    "maximise": maximise,
                    "front": None,
                }
            )
            self.known[label] = {
                "label": label,
                "objectives": [f"f{i + 1}" for i in range(objectives)],
                "maximise": maximise,
            }
        known = self.known[label]
        if request.maximise and list(request.maximise) != [i + 1 for i, flag in enumerate(known["maximise"]) if flag]:
            raise InputError(f"--maximise disagrees with {label} as it is in {self.location}")
        if run.F.size and run.F.shape[1] != len(known["objectives"]):
            raise InputError(
                f"{run.file}:1: {counted(run.F.shape[1], 'column')} for the {len(known['objectives'])} "
                f"objectives of {label}"
            )
        if request.front and not known.get("front_read"):
            record = next((record for record in self.imports.problems if record["label"] == label), None)
            if record is None:
                raise InputError(f"{label} belongs to the sweep, so give its front in the sweep file")
            points = read_sets(request.front, objectives=record["objectives"], **{**request.reading, "blank": "skip"})
            record["front"] = np.vstack(points).tolist()
            self.known[label] = {**known, "front_read": True}
        return dict(known)

    def _row(self, run: ForeignRun, taken: dict[tuple[str, str, int], Path]) -> dict[str, Any]:
        problem = self._problem(run)
        label, objectives = problem["label"], len(problem["objectives"])
        if not run.algorithm.strip() or not label.strip() or not f"{run.algorithm}{label}".isprintable():
            raise InputError(f"{run.file}: a label must be one line of text; give --algorithm and --problem")
        native = [
            cell for cell in (self.previous or {}).get("cells", []) if cell["problem"] == label and not cell["imported"]
        ]
        if any(cell["algorithm"] == run.algorithm for cell in native):
            raise InputError(
                f"{run.file}: the sweep has its own '{run.algorithm}' on {label}; "
                "give these runs another label with --algorithm"
            )
        cell = next(
            (cell for cell in self.imports.cells if (cell["algorithm"], cell["problem"]) == (run.algorithm, label)),
            None,
        )
        if cell is None:
            cell = {
                "id": digest(["imported", run.algorithm, label]),
                "algorithm": run.algorithm,
                "problem": label,
                "objectives": objectives,
                "runs": {},
            }
            self.imports.cells.append(cell)
        F = run.F.reshape(-1, objectives)
        kept = nondominated(F * signs_of(problem["maximise"], objectives))
        evaluations = run.evaluations or self.request.evaluations or 0
        content = digest([cell["id"], plain(F), evaluations])

        def id_at(seed: int) -> str:
            return digest([content, seed])

        seed = run.seed
        if seed is None:  # the seed that it got when it was imported before, or else the next free one
            again = (int(old) for old, known in cell["runs"].items() if known == id_at(int(old)))
            seed = next(
                (old for old in again if (run.algorithm, label, old) not in taken),
                max(map(int, cell["runs"]), default=0) + 1,
            )
        if (run.algorithm, label, seed) in taken:
            raise InputError(
                f"{run.file} and {taken[run.algorithm, label, seed]} would both be seed {seed} of "
                f"{run.algorithm} on {label}; import them under different labels"
            )
        taken[run.algorithm, label, seed] = run.file
        self.replaced += cell["runs"].get(str(seed), id_at(seed)) != id_at(seed)
        cell["runs"][str(seed)] = id_at(seed)
        return {
            "run_id": id_at(seed),
            "algorithm": run.algorithm,
            "problem": label,
            "seed": seed,
            "evaluations": evaluations,
            "seconds": run.seconds,
            "F": F[kept],
            "X": np.empty((0, 0)) if run.X is None else run.X[kept],
            "points": int(kept.sum()),
            "cell": cell["id"],
            "node": "imported",
            "notices": [],
            "checkpoint_evaluations": [],
            "checkpoint_F": [],
        }

    def _document(self) -> Document:
        """The folder's sweep, or an empty one, with the indicators that were asked for."""
        if self.previous is None:
            name = str(self.location).replace("\\", "/").rstrip("/").rpartition("/")[2] or "imported"
            indicators = {"indicators": list(self.request.indicators)} if self.request.indicators else {}
            return Document({"name": name, "algorithms": [], "problems": [], **indicators})
        document = stored_document(self.previous)
        data = {spelled(key): value for key, value in copy.deepcopy(document.data).items()}
        labels = [measure["label"] for measure in self.previous["problems"][0]["indicators"]]
        listed = data.get("indicators", labels) or []
        extra = [name for name in self.request.indicators if name not in labels]
        document.data = {
            **data,
            "name": self.previous["name"],
            "indicators": [*(listed if isinstance(listed, list) else [listed]), *extra],
        }
        return document


def _registered(label: str, objectives: int) -> tuple[str | None, dict[str, int]]:
    """The built-in or installed problem that a label names, if there is one with this many objectives."""
    try:
        entry = registry.active().find("problem", label)
        params = {"objectives": objectives} if "objectives" in entry.parameters else {}
        problem = entry.build(params).value
    except InputError:
        return None, {}
    if problem.objectives != objectives:
        raise InputError(f"the runs on {label} have {objectives} objectives, and {entry.name} has {problem.objectives}")
    return entry.name, params
