"""A quiet MLflow client, and a SQLite store that survives being moved."""

import contextlib
import math
import os
import re
import sqlite3
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from moosweep._errors import StorageError
from moosweep._filelock import exclusive
from moosweep._tracking.target import QUIET, Target, sqlite_uri


class Metric(NamedTuple):
    key: str
    value: float
    timestamp: int
    step: int


class TrackingError(StorageError):
    """MLflow could not be brought up to date."""


@contextlib.contextmanager
def connected(target: Target) -> Iterator[Any]:
    """An MlflowClient, for one process at a time, since two would each make the runs that both find missing."""
    os.environ.update(QUIET)
    os.environ.setdefault("MLFLOW_HTTP_REQUEST_TIMEOUT", "10")
    from mlflow import MlflowClient

    try:
        target.home.mkdir(parents=True, exist_ok=True)
        with exclusive(target.home / ".mlflow.lock", wait=True):
            if not target.server:
                _settle(target)
            yield MlflowClient(target.uri)
    except Exception as error:
        text = str(error)
        if re.search("Connection refused|NewConnectionError|NameResolutionError", text):
            text = "it cannot be reached"
        elif "timed out" in text or "timeout" in text.lower():
            text = "it does not answer in time"
        elif "schema" in text and not target.server:
            text = f"it is from another MLflow version; delete {target.database}, which is only a view of the results"
        raise TrackingError(
            f"MLflow at {target.shown}: {text.splitlines()[0][:300] if text else type(error).__name__}"
        ) from error


def _settle(target: Target) -> None:
    """Make the database if there is none, and point its artifacts at where the folder now is."""
    from mlflow.store.tracking.sqlalchemy_store import SqlAlchemyStore

    root = target.artifacts.as_uri()
    if not target.database.exists():
        # Under another name first: one that is killed halfway through its migrations never opens again.
        draft = target.home / ".mlflow-draft.db"
        for leftover in target.home.glob(f"{draft.name}*"):
            leftover.unlink()
        SqlAlchemyStore(sqlite_uri(draft), root).engine.dispose()
        draft.replace(target.database)
    with contextlib.closing(sqlite3.connect(target.database, timeout=30)) as database, database:
        moved = "UPDATE {0} SET {1} = {2} WHERE {1} != {2}"
        database.execute(moved.format("experiments", "artifact_location", ":root"), {"root": root})
        database.execute(
            moved.format("runs", "artifact_uri", ":root || '/' || run_uuid || '/artifacts'"), {"root": root}
        )


def experiment_named(client: Any, target: Target, name: str) -> str:
    """A deleted experiment keeps its name and refuses runs, so the next free name is taken."""
    for attempt in range(1, 1000):
        candidate = name if attempt == 1 else f"{name} ({attempt})"
        found = client.get_experiment_by_name(candidate)
        if found is None:
            tags = {"mlflow.experimentKind": "custom_model_development"}  # or the UI opens on its GenAI view
            return str(client.create_experiment(candidate, None if target.server else target.artifacts.as_uri(), tags))
        if found.lifecycle_stage == "active":
            return str(found.experiment_id)
    raise TrackingError(f"every experiment named after {name} has been deleted")


def keys_for(labels: Sequence[str]) -> dict[str, str]:
    """Labels as keys that MLflow accepts on every system, all different."""
    keys: dict[str, str] = {}
    for label in labels:
        key = (
            re.sub(r"[^\w\- .]+|\.{2,}|^\.", "_", label.replace("+", "-plus").replace("/", ".")).strip("_ ")[:200]
            or "value"
        )
        while key in keys.values():
            key += "_"
        keys[label] = key
    return keys


def accepted(params: Mapping[str, str]) -> dict[str, str]:
    """Parameters within MLflow's limits."""
    return {key: params[label][:6000] for label, key in keys_for(list(params)).items()}


def log(client: Any, run: str, metrics: Sequence[Metric], params: Mapping[str, str], tags: Mapping[str, str]) -> None:
    """Tags go last, so that they can vouch for the rest."""
    from mlflow import entities

    points = [entities.Metric(*metric) for metric in metrics]
    pairs = [entities.Param(*param) for param in params.items()]
    batches = max(math.ceil(len(points) / 800), math.ceil(len(pairs) / 100), 1)
    for i in range(batches):
        own_tags = [entities.RunTag(*tag) for tag in tags.items()] if i == batches - 1 else []
        client.log_batch(run, points[800 * i : 800 * (i + 1)], pairs[100 * i : 100 * (i + 1)], own_tags)
