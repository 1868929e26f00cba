"""The folder for MLflow's database and artifacts, which must be writable and have file locks."""

import contextlib
import os
import sys
import tempfile
from pathlib import Path

from moosweep._store.folder import Folder
from moosweep._store.location import Location
from moosweep._system.digest import digest
from moosweep._tracking.backend.addresses import without_secrets


def home_of(location: Location) -> Path:
    """The results folder; or else a folder in the user's cache; or else a temporary one of this machine."""
    if isinstance(location, Folder) and _is_usable(location.path):
        return location.path
    cache = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "moosweep"
    if isinstance(location, Folder):
        home = cache / digest(location.address)
    else:
        home = cache / digest(_bare(without_secrets(location.address)))
        if not home.exists():
            with contextlib.suppress(OSError):  # version 0.1 counted the secret in
                (cache / digest(_bare(location.address))).rename(home)
    return home if _is_usable(home) else (_private_temporary_folder() or cache) / home.name


def has_locks(folder: Path) -> bool:
    """Of both kinds: ours and SQLite's. A folder that is yet to be made is judged by the nearest above it."""
    if sys.platform == "win32":
        return True
    import fcntl

    with contextlib.suppress(OSError), tempfile.TemporaryFile(dir=_nearest(folder), prefix=".") as probe:
        try:
            fcntl.flock(probe, fcntl.LOCK_EX | fcntl.LOCK_NB)
            fcntl.flock(probe, fcntl.LOCK_UN)
            fcntl.lockf(probe, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except OSError:
            return False
    return True


def _bare(address: str) -> str:
    return address.partition("?")[0].rstrip("/")


def _nearest(folder: Path) -> Path:
    return next(path for path in (folder, *folder.parents) if os.access(path, os.F_OK))


def _is_usable(folder: Path) -> bool:
    paths = [_nearest(folder), *(folder / name for name in ("mlflow.db", "mlflow-artifacts", ".mlflow.lock"))]
    return all(os.access(path, os.W_OK) for path in paths if os.access(path, os.F_OK)) and has_locks(folder)


def _private_temporary_folder() -> Path | None:
    """None if its name is taken by another user's."""
    if sys.platform != "win32":
        with contextlib.suppress(OSError):
            folder = Path(tempfile.gettempdir(), f"moosweep-mlflow-{os.getuid()}")
            folder.mkdir(mode=0o700, exist_ok=True)
            if folder.lstat().st_uid == os.getuid():
                return folder
    return None
