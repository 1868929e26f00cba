"""A plan as the manifest that is stored with its results, from which they open without any plug-in."""

import contextlib
import datetime
import importlib.metadata
import json
import os
import platform
import uuid
from pathlib import Path, PurePath
from typing import Any

import numpy as np

from moosweep._bridges.table import BRIDGES
from moosweep._core.errors import InputError
from moosweep._core.problem import parts_of
from moosweep._core.variables import in_words
from moosweep._registry.ids.identity import Identity, plain
from moosweep._registry.ids.ledger import Ledger
from moosweep._store.documents import LEDGER, MANIFEST, NewerFormatError, read_json, read_rebuildable
from moosweep._store.location import Location
from moosweep._store.manifest import (
    Manifest,
    Provenance,
    StoredCell,
    StoredFront,
    StoredMeasure,
    StoredProblem,
    StoredSweep,
)
from moosweep._store.tuned import StoredTuning, TuningProblem
from moosweep._sweep.document import Document
from moosweep._sweep.plan import Case, Cell, Measure, Plan, Tuning
from moosweep._sweep.terms import population_of
from moosweep._system.origins import entry_points

_LIBRARIES = (
    "moosweep",
    "numpy",
    "numba",
    "moocore",
    "scipy",
    "ray",
    "pyarrow",
    *(own.distribution for own in BRIDGES),
)


def manifest_of(plan: Plan, previous: Manifest | None) -> Manifest:
    environment = _environment()
    history = list(previous.provenance if previous else [])
    if not history or history[-1].model_dump(exclude={"since"}) != environment.model_dump(exclude={"since"}):
        history.append(environment)
    document = plan.document
    tunings = {**plan.merged_tunings, **{tuning.key: _tuning(tuning) for tuning in plan.tunings}}
    return Manifest(
        id=previous.id if previous else uuid.uuid4().hex,
        name=plan.name,
        algorithms=list(dict.fromkeys(cell.label for cell in plan.cells)),
        problems=list(map(stored_problem, plan.cases)),
        cells=list(map(stored_cell, plan.cells)),
        checkpoints=plan.sweep.checkpoints,
        notices=list(plan.notices),
        sweep=StoredSweep(data=_as_json(document.data), folder=str(document.folder), text=document.text),
        provenance=history,
        ids=LEDGER,
        tunings=tunings,
    )


def read_ledger(location: Location) -> Ledger:
    """A folder whose manifest names no ledger was written before there was one, and its revisions are taken over."""
    try:
        if (stored := read_json(location, LEDGER)) is not None:
            return Ledger.from_json(stored)
    except NewerFormatError:
        raise
    except (InputError, KeyError, TypeError, AttributeError):
        raise InputError(
            f"{location}/{LEDGER} is damaged. Restore it; or delete it, and give --rerun for each of your own "
            "algorithms and problems whose data has ever changed"
        ) from None
    manifest = read_rebuildable(Manifest, location, MANIFEST)
    if manifest is None or manifest.ids:
        return Ledger()
    versions = [entry.versions for entry in manifest.provenance]
    return Ledger(
        version_1={name: sorted({str(v[name]) for v in versions if name in v}) for v in versions for name in v}
    )


def stored_document(manifest: Manifest) -> Document:
    """The sweep that made these results, to plan again."""
    sweep = manifest.sweep
    if sweep.data is None:
        raise InputError("this sweep was made of Python objects, which only its own script can rebuild")
    return Document(sweep.data, text=sweep.text, folder=Path(sweep.folder))


def _as_json(data: Any) -> Any:
    def simple(value: Any) -> Any:
        if isinstance(value, PurePath):
            return str(value)
        if isinstance(value, range | np.ndarray | np.generic):
            return np.asarray(value).tolist()
        raise TypeError

    try:
        return json.loads(json.dumps(data, default=simple))
    except (TypeError, ValueError):
        return None


def _named(identity: Identity) -> dict[str, Any]:
    about = {"display": identity.display, "source": identity.source}
    return identity.record | {key: text for key, text in about.items() if text}


def _measure(measure: Measure, case: Case) -> StoredMeasure:
    best_known: dict[str, Any] = {"best_known": True} if case.front.best_known and measure.indicator.needs_front else {}
    return StoredMeasure(
        label=measure.label,
        id=measure.id,
        **_named(measure.identity),
        larger_is_better=measure.indicator.larger_is_better,
        joint=measure.joint,
        pairwise=measure.pairwise,
        **best_known,
    )


def stored_problem(case: Case) -> StoredProblem:
    problem, parts = case.problem, parts_of(case.problem)
    best_known: dict[str, Any] = {"best_known": True} if case.front.best_known else {}
    options: dict[str, Any] = {
        "label": case.label,
        "front": StoredFront(id=case.front.id, description=case.front.description, **best_known),
        "indicators": [_measure(measure, case) for measure in case.measures],
    }
    if case.gap or case.merged:
        options["gap"] = case.gap and _measure(case.gap, case)
    if case.merged:
        return case.merged.model_copy(update=options)
    if parts.forgiving:
        options["on_failure"] = "infeasible"
    if parts.space:
        options["space"] = {name: in_words(variable) for name, variable in parts.space.variables.items()}
    if parts.scale:
        options |= {"ideal": (parts.scale[0] * parts.signs).tolist(), "nadir": (parts.scale[1] * parts.signs).tolist()}
    return StoredProblem(
        **options,
        **_named(case.identity),
        key=case.identity.key,
        objectives=list(problem.names),
        maximise=list(problem.maximise),
        variables=problem.variables,
        constrained=problem.constrained,
    )


def stored_cell(cell: Cell) -> StoredCell:
    runs: dict[str, Any] = {
        "seeds": len(cell.seeds) if isinstance(cell.seeds, range) else list(cell.seeds),
        "imported": [cell.imported[seed] for seed in cell.seeds] if cell.imported else [],
    }
    if cell.merged:
        return cell.merged.model_copy(update=runs)
    tuning, key = cell.tuning and cell.tuning.key, cell.identity.key
    options: dict[str, Any] = {"time_limit": cell.time_limit, "archive": cell.archive, "tuning": tuning, "key": key}
    return StoredCell(
        **{name: value for name, value in options.items() if value},
        id=cell.id,
        algorithm=cell.label,
        problem=cell.case.label,
        **_named(cell.identity),
        budget=cell.budget,
        population=population_of(cell),
        stop={"window": cell.stop.window, "threshold": plain(cell.stop.threshold)} if cell.stop else None,
        prepared=dict(cell.prepared),
        given=cell.given,
        **runs,
    )


def _tuning(tuning: Tuning) -> StoredTuning:
    problems = {
        cell.case.label: TuningProblem(name=cell.case.identity.name, key=cell.case.identity.key, budget=cell.budget)
        for cell in tuning.cells
    }
    return StoredTuning(
        space={name: str(parameter) for name, parameter in tuning.space.parameters.items()},
        problems=problems,
        indicator=tuning.cells[0].case.measures[0].label,
        runs=tuning.runs,
        first_seed=tuning.first_seed,
        tuned=tuning.tuned,
    )


def _environment() -> Provenance:
    versions: dict[str, str | None] = {"python": platform.python_version()}
    for name in _LIBRARIES:
        with contextlib.suppress(importlib.metadata.PackageNotFoundError):
            versions[name] = importlib.metadata.version(name)
    versions.update({point.dist.name: point.dist.version for point in entry_points() if point.dist})
    cpu = platform.machine()
    with contextlib.suppress(OSError, StopIteration):
        lines = Path("/proc/cpuinfo").read_text().splitlines()
        cpu = next(line for line in lines if line.startswith("model name")).partition(":")[2].strip()
    since = datetime.datetime.now(datetime.UTC).isoformat(timespec="seconds")
    return Provenance(
        since=since,
        host=platform.node(),
        system=platform.platform(),
        cpu=cpu,
        cores=os.cpu_count(),
        versions=versions,
    )
