"""A SQLite file that is whole before it is used, and that survives a move or a killed writer."""

import contextlib
import os
import shutil
import tempfile
import time
import uuid
from pathlib import Path

from moosweep._tracking.backend.addresses import sqlite_uri
from moosweep._tracking.backend.tables import relocate_artifacts
from moosweep._tracking.backend.target import Target

_LONGEST_TRANSACTION = 30.0  # seconds


def make_ready(target: Target) -> None:
    if target.database is None:
        return
    if not target.database.exists():
        _create(target.database)
    if not target.locks:
        _remove_stale_lock(Path(f"{target.database}.lock"))
    if target.is_own:
        relocate_artifacts(target)


def _create(database: Path) -> None:
    """Elsewhere first: one that is killed halfway through its migrations never opens again."""
    from mlflow import MlflowClient

    database.parent.mkdir(parents=True, exist_ok=True)
    copy = database.with_name(f".mlflow-{uuid.uuid4().hex}.tmp")
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        draft = Path(folder, "mlflow.db")
        MlflowClient(sqlite_uri(draft)).search_experiments()
        try:
            shutil.copyfile(draft, copy)
            try:
                os.link(copy, database)  # which keeps one that another sweep has made meanwhile
            except OSError:
                if not database.exists():
                    copy.replace(database)
        finally:
            copy.unlink(missing_ok=True)


def _remove_stale_lock(lock: Path) -> None:
    """Without file locks SQLite makes a folder for each transaction, and a process that is killed leaves it."""
    with contextlib.suppress(FileNotFoundError):
        made, since = lock.stat().st_mtime, time.monotonic()
        while lock.stat().st_mtime == made:
            # The file server's clock may differ from ours, so only a great age is believed unwatched.
            if time.monotonic() - since > _LONGEST_TRANSACTION or time.time() - made > 3600:
                lock.rmdir()
            time.sleep(0.1)
