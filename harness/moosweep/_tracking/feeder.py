"""The driver's end of the background process that feeds MLflow."""

import contextlib
import json
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from typing import Self

from moosweep._store.location import Location
from moosweep._tracking.backend.target import Target

_SERVER_WAIT = 20.0  # seconds that a finished sweep waits for a server


class Feeder:
    """Follows the store from another process, at low priority. It ends when its input closes, so with the driver."""

    def __init__(self, location: Location, target: Target) -> None:
        self.target = target
        self._source = location.address

    def __enter__(self) -> Self:
        self._log = tempfile.TemporaryFile()
        command = [sys.executable, "-P", "-m", "moosweep._tracking.background"]
        self._process = subprocess.Popen(
            command, stdin=subprocess.PIPE, stdout=self._log, stderr=self._log, start_new_session=True
        )
        # Not as arguments, which others can read.
        self._send(json.dumps([self._source, self.target.given, self.target.limit]))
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
        remote = not self.target.uri.startswith("sqlite")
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
        lines = self._log.read().decode(errors="replace").strip().splitlines()
        return lines[-1] if lines else "the process that feeds MLflow died"
