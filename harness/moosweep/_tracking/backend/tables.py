"""The only code that goes behind MLflow's client, to the tables of a SQLite file.

The client takes longer to log or to list a run than a worker may take to make one, and it cannot say that artifacts
have moved. On a schema that has not been tested, nothing is done here.
"""

import contextlib
import math
import sqlite3
import sys
import uuid
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from moosweep._tracking.backend.addresses import sqlite_options
from moosweep._tracking.backend.entries import Metric
from moosweep._tracking.backend.target import Target

TESTED_REVISIONS = {"f4a9b2c7d1e6"}  # MLflow 3.18
_COLUMNS = {
    "runs": "run_uuid, name, status, start_time, end_time, artifact_uri, experiment_id, "
    "source_type, source_name, entry_point_name, source_version, user_id, lifecycle_stage",
    "tags": "run_uuid, key, value",
    "params": "run_uuid, key, value",
    "metrics": "run_uuid, key, value, is_nan, timestamp, step",
    "latest_metrics": "run_uuid, key, value, is_nan, timestamp, step",
}


@dataclass(frozen=True)
class NewRun:
    name: str
    status: str
    start: int
    end: int | None
    tags: Mapping[str, str]
    params: Mapping[str, str]
    metrics: Sequence[Metric]


@dataclass(frozen=True)
class Listed:
    """A run as a search finds it, with the names of its metrics."""

    id: str
    status: str
    start: int
    tags: dict[str, str] = field(default_factory=dict)
    metrics: set[str] = field(default_factory=set)


def _is_tested(database: sqlite3.Connection) -> bool:
    revisions = [revision for (revision,) in database.execute("SELECT version_num FROM alembic_version")]
    return len(revisions) == 1 and revisions[0] in TESTED_REVISIONS


@contextlib.contextmanager
def _transaction(target: Target) -> Iterator[sqlite3.Connection]:
    """Raises sqlite3.Error unless the target is a file with a tested schema."""
    if target.database is None:
        raise sqlite3.NotSupportedError
    address = f"{target.database.as_uri()}?{sqlite_options(target.locks)}"
    with contextlib.closing(sqlite3.connect(address, timeout=30, uri=True)) as database, database:
        if not _is_tested(database):
            raise sqlite3.NotSupportedError
        yield database


def insert(target: Target, experiment: str, artifacts: str, runs: Sequence[NewRun]) -> list[str]:
    """Write the rows that the client would, and return the runs' ids; or write nothing, and return none."""
    shared = uuid.uuid4().hex[:8]  # so that these runs are neighbours in the indexes, and few pages are written
    ids = [shared + uuid.uuid4().hex[8:] for _ in runs]
    with contextlib.suppress(sqlite3.Error):
        with _transaction(target) as database:
            for key, run in zip(ids, runs, strict=True):
                for table, rows in _rows(key, run, int(experiment), artifacts).items():
                    places = ", ".join("?" * len(_COLUMNS[table].split(",")))
                    database.executemany(f"INSERT INTO {table} ({_COLUMNS[table]}) VALUES ({places})", rows)
        return ids
    return []


def tagged(target: Target, experiment: str, key: str, value: str) -> list[Listed] | None:
    """The active runs with a tag, as the client's search by start time would list them; or None, for it to do so."""
    chosen = (
        "FROM runs JOIN tags AS own USING (run_uuid) {} "
        "WHERE experiment_id = ? AND lifecycle_stage = 'active' AND own.key = ? AND own.value = ?"
    )
    wanted = int(experiment) if experiment.isdecimal() else experiment, key, value
    with contextlib.suppress(sqlite3.Error), _transaction(target) as database:
        database.execute("BEGIN")  # so that the three queries see the same runs
        query = f"SELECT run_uuid, status, start_time {chosen.format('')} ORDER BY start_time, run_uuid"
        runs = {row[0]: Listed(*row) for row in database.execute(query, wanted)}
        query = f"SELECT run_uuid, other.key, other.value {chosen.format('JOIN tags AS other USING (run_uuid)')}"
        for run, name, text in database.execute(query, wanted):
            runs[run].tags[name] = text
        query = f"SELECT run_uuid, other.key {chosen.format('JOIN latest_metrics AS other USING (run_uuid)')}"
        for run, name in database.execute(query, wanted):
            runs[run].metrics.add(name)
        return list(runs.values())
    return None


def emptied(database: Path) -> bool:
    """Remove the default experiment of a new file, which MLflow makes again, with the paths of where it then runs."""
    with contextlib.suppress(sqlite3.Error), contextlib.closing(sqlite3.connect(database)) as opened, opened:
        if _is_tested(opened):
            opened.execute("PRAGMA secure_delete = ON")
            opened.execute("DELETE FROM experiments")
            return True
    return False


def relocate_artifacts(target: Target) -> None:
    """MLflow stores absolute paths, so point ours at where the folder now is."""
    places = ("experiments", "artifact_location", "''"), ("runs", "artifact_uri", "'/' || run_uuid || '/artifacts'")
    with contextlib.suppress(sqlite3.Error), _transaction(target) as database:
        for table, column, rest in places:
            database.execute(
                f"UPDATE {table} SET {column} = :root || {rest} "
                f"WHERE {column} != :root || {rest} AND {column} LIKE 'file:%/mlflow-artifacts' || {rest}",
                {"root": target.artifacts.as_uri()},
            )


def _rows(key: str, run: NewRun, experiment: int, artifacts: str) -> dict[str, list[tuple[Any, ...]]]:
    folder, unset = f"{artifacts.rstrip('/')}/{key}/artifacts", ("UNKNOWN", "", "", "", "unknown", "active")
    points = sorted(set(run.metrics), key=lambda metric: (metric.step, metric.timestamp, metric.value))
    metrics = [(key, point.key, *_stored(point.value), point.timestamp, point.step) for point in points]
    return {
        "runs": [(key, run.name, run.status, run.start, run.end, folder, experiment, *unset)],
        "tags": [(key, *tag) for tag in {**run.tags, "mlflow.runName": run.name}.items()],
        "params": [(key, *param) for param in run.params.items()],
        "metrics": metrics,
        "latest_metrics": list({row[1]: row for row in metrics}.values()),
    }


def _stored(value: float) -> tuple[float, bool]:
    return (0.0, True) if math.isnan(value) else (min(max(value, -sys.float_info.max), sys.float_info.max), False)
