"""Where MLflow's data goes, and the background process that puts it there. MLflow itself is not imported."""

import contextlib
import json
import os
import subprocess
import sys
import tempfile
import time
import urllib.parse
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Self

from moosweep._errors import InputError
from moosweep._plugins.identity import digest
from moosweep._store.location import Bucket, Folder, Location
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
_SERVER_WAIT = 20.0  # seconds that a finished sweep waits for a server


@dataclass(frozen=True)
class Target:
    """A server, or else SQLite in `home`, which is the results folder unless that is in S3."""

    server: str | None
    home: Path
    limit: int = CHILD_LIMIT

    @classmethod
    def chosen(cls, location: Location, uri: str | None, limit: int = CHILD_LIMIT) -> Self:
        server = uri or os.environ.get("MLFLOW_TRACKING_URI") or None
        if (
            server
            and not (urllib.parse.urlsplit(server).scheme not in ("", "file") and "://" in server)
            and server != "databricks"
        ):
            raise InputError(
                f"the tracking URI '{server}' is neither a server (http://HOST:PORT) nor a database (sqlite:///FILE)"
            )
        if isinstance(location, Folder):
            return cls(server, location.path, limit)
        cache = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache")
        return cls(server, cache / "moosweep" / digest(str(location)), limit)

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


def sqlite_uri(path: Path) -> str:
    return f"sqlite:///{urllib.parse.quote(path.as_posix(), safe='/: ')}"


class Feeder:
    """Follows the store from another process, at low priority. It ends when its input closes, so with the driver."""

    def __init__(self, location: Location, target: Target) -> None:
        self.target = target
        self._source = location.uri if isinstance(location, Bucket) else str(target.home)

    def __enter__(self) -> Self:
        self._log = tempfile.TemporaryFile()
        command = [sys.executable, "-P", "-m", "moosweep._tracking.feeder"]
        self._process = subprocess.Popen(
            command, stdin=subprocess.PIPE, stdout=self._log, stderr=self._log, start_new_session=True
        )
        self._send(
            json.dumps([self._source, self.target.server, self.target.limit])
        )  # not as arguments, which others can read
        return self

    def __exit__(self, *error: object) -> None:
        self._process.kill()
        with contextlib.suppress(OSError):
            self._process.communicate()
        self._log.close()

    def _send(self, line: str) -> None:
        assert self._process.stdin
        with contextlib.suppress(OSError):
            self._process.stdin.write(f"{line}\n".encode())
            self._process.stdin.flush()

    def finish(self) -> None:
        self._send("finish")

    def wait(self, check: Callable[[], None], say: Callable[[str], None]) -> str | None:
        """Let it catch up, and return what kept it from doing so."""
        start, told = time.monotonic(), False
        remote = self.target.server and not self.target.server.startswith("sqlite")
        while self._process.poll() is None:
            check()
            time.sleep(0.02)
            if not told and time.monotonic() - start > 3:
                say("The results are stored; waiting for MLflow to catch up")
                told = True
            if remote and time.monotonic() - start > _SERVER_WAIT:
                return f"MLflow at {self.target.shown} had not taken everything {_SERVER_WAIT:g} s after the last run"
        if self._process.returncode == 0:
            return None
        self._log.seek(0)
        return (
            self._log.read().decode(errors="replace").strip().splitlines() or ["the process that feeds MLflow died"]
        )[-1]
