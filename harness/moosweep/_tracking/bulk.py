"""New runs written straight into our own SQLite store, many to a transaction.

MLflow's client takes longer to log a run than a worker takes to make one. These are the rows that it would write.
"""

import contextlib
import sqlite3
import sys
import uuid
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from moosweep._tracking.client import Metric
from moosweep._tracking.target import Target

_COLUMNS = {
    "runs": "run_uuid, name, status, start_time, end_time, artifact_uri, experiment_id, "
    "source_type, source_name, entry_point_name, source_version, user_id, lifecycle_stage",
    "tags": "run_uuid, key, value",
    "params": "run_uuid, key, value",
    "metrics": "run_uuid, key, value, timestamp, step, is_nan",
    "latest_metrics": "run_uuid, key, value, timestamp, step, is_nan",
}


@dataclass(frozen=True)
class NewRun:
    name: str
    status: str
    start: int
    end: int | None
    tags: Mapping[str, str]
    params: Mapping[str, str]
    metrics: Sequence[Metric]  # none of them NaN


def insert(target: Target, experiment: str, runs: Sequence[NewRun]) -> list[str]:
    """Their ids; or none, with nothing written, if the tables have changed and the client must do it."""
    ids = [uuid.uuid4().hex for _ in runs]
    rows: dict[str, list[tuple[Any, ...]]] = {table: [] for table in _COLUMNS}
    for key, run in zip(ids, runs, strict=True):
        artifacts = f"{target.artifacts.as_uri()}/{key}/artifacts"
        unset = "UNKNOWN", "", "", "", "unknown", "active"
        rows["runs"].append((key, run.name, run.status, run.start, run.end, artifacts, int(experiment), *unset))
        rows["tags"] += [(key, *tag) for tag in {**run.tags, "mlflow.runName": run.name}.items()]
        rows["params"] += [(key, *param) for param in run.params.items()]
        points = sorted(set(run.metrics), key=lambda metric: (metric.step, metric.timestamp, metric.value))
        metrics = [(key, point.key, _finite(point.value), point.timestamp, point.step, False) for point in points]
        rows["metrics"] += metrics
        rows["latest_metrics"] += {row[1]: row for row in metrics}.values()
    try:
        with contextlib.closing(sqlite3.connect(target.database, timeout=30)) as database, database:
            for table, columns in _COLUMNS.items():
                places = ", ".join("?" * len(columns.split(",")))
                database.executemany(f"INSERT INTO {table} ({columns}) VALUES ({places})", rows[table])
    except sqlite3.Error:
        return []
    return ids


def _finite(value: float) -> float:
    return min(max(value, -sys.float_info.max), sys.float_info.max)
