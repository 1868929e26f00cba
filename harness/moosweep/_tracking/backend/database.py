"""A SQLite file that is whole before it is used, and that survives a move or a killed writer."""

import contextlib
import os
import tempfile
import time
import uuid
import zlib
from pathlib import Path

from moosweep._tracking.backend.addresses import sqlite_uri
from moosweep._tracking.backend.tables import emptied, relocate_artifacts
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
    database.parent.mkdir(parents=True, exist_ok=True)
    _place(_new_database(), database)


def _new_database() -> bytes:
    """MLflow's migrations take seconds, so their result is kept beside this module's bytecode, where that is allowed.

    They run elsewhere, since a file that is killed halfway through them never opens again.
    """
    import mlflow

    kept = Path(__file__).parent / "__pycache__" / f"mlflow-{mlflow.__version__}.db.z"
    with contextlib.suppress(OSError, zlib.error):  # the compression's checksum tells of damage
        return zlib.decompress(kept.read_bytes())
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        draft = Path(folder, "mlflow.db")
        mlflow.MlflowClient(sqlite_uri(draft)).search_experiments()
        is_general, content = emptied(draft), draft.read_bytes()
    if is_general:
        with contextlib.suppress(OSError):
            kept.unlink(missing_ok=True)
            _place(zlib.compress(content), kept)
    return content


def _place(content: bytes, path: Path) -> None:
    """Whole or not at all. It keeps a file that another process has made meanwhile."""
    copy = path.with_name(f".mlflow-{uuid.uuid4().hex}.tmp")
    try:
        copy.write_bytes(content)
        try:
            os.link(copy, path)
        except OSError:
            if not path.exists():
                copy.replace(path)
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
