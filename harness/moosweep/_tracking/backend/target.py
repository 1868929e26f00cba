"""Where MLflow's data goes. MLflow itself is not imported."""

import functools
import os
import re
from dataclasses import dataclass
from pathlib import Path
from typing import Self

from moosweep._core.errors import InputError
from moosweep._store.location import Location
from moosweep._tracking import CHILD_LIMIT
from moosweep._tracking.backend.addresses import sqlite_file, sqlite_uri, without_secrets
from moosweep._tracking.backend.home import has_locks, home_of

QUIET = {
    "MLFLOW_DISABLE_TELEMETRY": "true",
    "MLFLOW_MODEL_CATALOG_URI": "",
    "MLFLOW_SUPPRESS_PRINTING_URL_TO_STDOUT": "true",
    "MLFLOW_ENABLE_ARTIFACTS_PROGRESS_BAR": "false",
    "MLFLOW_LOGGING_LEVEL": "ERROR",
}


@dataclass(frozen=True)
class Target:
    """The user's tracking URI, `given`, or else SQLite in `home`."""

    given: str | None
    home: Path
    limit: int = CHILD_LIMIT

    @classmethod
    def chosen(cls, location: Location, uri: str | None, limit: int = CHILD_LIMIT) -> Self:
        given = uri or os.environ.get("MLFLOW_TRACKING_URI") or None
        if given and _is_mistyped(given):
            shown = without_secrets(given if "://" in given else f"://{given}").removeprefix("://")
            raise InputError(
                f"the tracking URI '{shown}' is neither a server (http://HOST:PORT) nor a database (sqlite:///FILE)"
            )
        return cls(given, home_of(location), limit)

    def note(self, runs: int) -> str | None:
        if runs <= self.limit:
            return None
        return (
            f"Note: past {self.limit:,} runs, MLflow gets only the parents, one for each algorithm and problem; "
            f"--track-limit {runs} logs every run"
        )

    @functools.cached_property
    def database(self) -> Path | None:
        """The SQLite file, if it is one."""
        return sqlite_file(self.given) if self.given else self.home / "mlflow.db"

    @property
    def is_own(self) -> bool:
        """Whether the database is the one that belongs to these results."""
        return self.database is not None and self.database.resolve() == (self.home / "mlflow.db").resolve()

    @functools.cached_property
    def locks(self) -> bool:
        return self.database is None or has_locks(self.database.parent)

    @property
    def artifacts(self) -> Path:
        return (self.database.parent if self.database and not self.is_own else self.home) / "mlflow-artifacts"

    @property
    def uri(self) -> str:
        return sqlite_uri(self.database, self.locks) if self.database else str(self.given)

    @property
    def shown(self) -> str:
        return f"sqlite:///{self.database.as_posix()}" if self.database else without_secrets(self.uri)

    def experiment_name(self, name: str) -> str:
        """On Databricks it is a path in the workspace."""
        if self.uri.startswith("databricks") and not name.startswith("/"):
            name = f"/Shared/{name.replace('/', '-')}"
        return name[:240]


def _is_mistyped(uri: str) -> bool:
    """A host without its scheme, or a folder, which MLflow takes only by request. MLflow judges all others."""
    if re.fullmatch(r"([^/]*@)?[\w.-]+:\d+(/.*)?", uri):
        return True
    folder = not re.match(r"(?!file:)[a-z][\w+.-]+:|databricks", uri, re.IGNORECASE)
    return folder and os.environ.get("MLFLOW_ALLOW_FILE_STORE", "").lower() not in ("true", "1")
