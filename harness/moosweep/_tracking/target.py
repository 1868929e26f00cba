"""Where MLflow's data goes. MLflow itself is not imported."""

import os
import urllib.parse
from dataclasses import dataclass
from pathlib import Path
from typing import Self

from moosweep._errors import InputError
from moosweep._plugins.identity import digest
from moosweep._store.location import Folder, Location
from moosweep._tracking import CHILD_LIMIT

QUIET = {
    "MLFLOW_DISABLE_TELEMETRY": "true",
    "MLFLOW_MODEL_CATALOG_URI": "",
    "MLFLOW_SUPPRESS_PRINTING_URL_TO_STDOUT": "true",
    "MLFLOW_ENABLE_ARTIFACTS_PROGRESS_BAR": "false",
    "MLFLOW_LOGGING_LEVEL": "ERROR",
    "MLFLOW_HTTP_REQUEST_MAX_RETRIES": "0",  # a retried post can make a run twice
}
VIEW = "moosweep"  # the key of the saved view of the runs table


@dataclass(frozen=True)
class Target:
    """A server, or else SQLite in `home`, which is the results folder unless that is in S3 or read-only."""

    server: str | None
    home: Path
    limit: int = CHILD_LIMIT

    @classmethod
    def chosen(cls, location: Location, uri: str | None, limit: int = CHILD_LIMIT) -> Self:
        server = uri or os.environ.get("MLFLOW_TRACKING_URI") or None
        if server and server != "databricks" and ("://" not in server or server.lower().startswith(("file:", "/"))):
            raise InputError(
                f"the tracking URI '{server}' is neither a server (http://HOST:PORT) nor a database (sqlite:///FILE)"
            )
        if isinstance(location, Folder) and _is_writable(location.path):
            return cls(server, location.path, limit)
        key = location.address if isinstance(location, Folder) else str(location)
        cache = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache")
        return cls(server, cache / "moosweep" / digest(key), limit)

    def note(self, runs: int) -> str | None:
        if runs <= self.limit:
            return None
        return (
            f"Note: past {self.limit:,} runs, MLflow gets only the parents, one for each algorithm and problem; "
            f"--track-limit {runs} logs every run"
        )

    @property
    def database(self) -> Path:
        return self.home / "mlflow.db"

    @property
    def artifacts(self) -> Path:
        return self.home / "mlflow-artifacts"

    @property
    def uri(self) -> str:
        return self.server or sqlite_uri(self.database)

    @property
    def shown(self) -> str:
        """Without any password."""
        parts = urllib.parse.urlsplit(self.uri)
        return self.uri.replace(parts.netloc, parts.netloc.rpartition("@")[2], 1)


def _is_writable(folder: Path) -> bool:
    """The folder, and what MLflow already has in it. One that is yet to be made counts."""
    paths = [folder, *(folder / name for name in ("mlflow.db", "mlflow-artifacts", ".mlflow.lock"))]
    return all(os.access(path, os.W_OK) for path in paths if os.access(path, os.F_OK))


def sqlite_uri(path: Path) -> str:
    return f"sqlite:///{urllib.parse.quote(path.as_posix(), safe='/: ')}"
