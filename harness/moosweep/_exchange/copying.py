"""Copying the rows of some runs from one results folder to another, under the labels that they have there."""

import contextlib
from collections.abc import Callable, Collection, Mapping
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc

from moosweep._store.frames import is_in
from moosweep._store.location import Location
from moosweep._store.parquet import Appender
from moosweep._store.rows import SCHEMAS
from moosweep._store.view import View

Labels = Mapping[str, tuple[str, str]]  # by a run's id: its algorithm and its problem


def copy_runs(theirs: View, appender: Appender, labels: Labels, indicators: Mapping[str, str]) -> int:
    """Those that are not stored yet, with their journals, their failures, and their scores by these indicators.

    `indicators` has labels by id. Returns how many runs were copied.
    """
    stored, failed = (_run_ids(appender, dataset) for dataset in ("runs", "failures"))
    new = {run: own for run, own in labels.items() if run not in stored}
    journalled, copied = _run_ids(appender, "journal") if theirs.store.location.sizes("journal") else (), set[str]()

    def add(dataset: str, rows: Any, runs: Labels) -> None:
        rows = rows.filter(is_in(rows["run_id"], runs))
        pairs = [runs[run] for run in rows["run_id"].to_pylist()]
        rows = _with(_with(rows, "algorithm", [pair[0] for pair in pairs]), "problem", [pair[1] for pair in pairs])
        appender.add(dataset, rows.cast(SCHEMAS[dataset]))
        appender.tick()

    def add_runs(rows: Any) -> None:
        ids = rows["run_id"].to_pylist()
        firsts = {run: place for place, run in reversed(list(enumerate(ids))) if run in new and run not in copied}
        add("runs", rows.take(pa.array(sorted(firsts.values()), pa.int64())), new)
        copied.update(firsts)

    def add_scores(rows: Any) -> None:
        rows = rows.filter(is_in(rows["indicator_id"], indicators))
        add("scores", _with(rows, "indicator", [indicators[own] for own in rows["indicator_id"].to_pylist()]), new)

    unjournalled = {run: own for run, own in new.items() if run not in journalled}
    unfailed = {run: own for run, own in new.items() if run not in failed}
    takers: dict[str, Callable[[Any], None]] = {
        "journal": lambda rows: add("journal", rows, unjournalled),
        "runs": add_runs,
        "scores": add_scores,
        "failures": lambda rows: add("failures", rows.filter(rows["indicator_id"].is_null()), unfailed),
    }
    for dataset, take in takers.items():
        for name in theirs.store.parts(dataset, []) if new else ():
            if "/part-" in name and (part := theirs.store.read(name, SCHEMAS[dataset].names)):
                take(part[0])
    appender.flush()
    return len(copied)


def _run_ids(appender: Appender, dataset: str) -> set[str]:
    parts = appender.store.parts(dataset, ["run_id"], lambda rows: pc.unique(rows["run_id"]))
    return {run for ids, _ in parts.values() for run in ids.to_pylist()}


def _with(rows: Any, name: str, texts: list[str]) -> Any:
    return rows.set_column(rows.schema.get_field_index(name), name, pa.array(texts, pa.string()))


def copy_files(source: Location, target: Location, names: Collection[str]) -> None:
    """Those that the source has and the target lacks."""
    for name in names:
        with contextlib.suppress(FileNotFoundError):
            if not target.has(name):
                target.write(name, source.read(name))
