"""MLflow's own server over a results folder, on loopback."""

import contextlib
import os
import signal
import socket
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator

from moosweep._core.errors import InputError
from moosweep._tracking.backend.addresses import scrubbed
from moosweep._tracking.backend.client import TrackingError
from moosweep._tracking.backend.target import QUIET, Target

_HOST, _FIRST_PORT, _START_SECONDS = "127.0.0.1", 5000, 120


def free_port(wanted: int | None) -> int:
    for port in (_FIRST_PORT, 0) if wanted is None else (wanted,):
        with socket.socket() as probe, contextlib.suppress(OSError):
            probe.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
            probe.bind((_HOST, port))
            return int(probe.getsockname()[1])
    raise InputError(f"port {wanted} is in use; give another with --port, or leave it out")


@contextlib.contextmanager
def serving(target: Target, port: int) -> Iterator[tuple[str, subprocess.Popen[bytes]]]:
    """Yields the address once the server answers, and ends the server afterwards."""
    command = [sys.executable, "-P", "-m", "mlflow", "server", "--host", _HOST, "--port", str(port), "--workers", "1"]
    command += ["--no-serve-artifacts", "--default-artifact-root", target.artifacts.as_uri()]
    environment = {**os.environ, **QUIET, "MLFLOW_SERVER_ENABLE_JOB_EXECUTION": "false"}
    environment["MLFLOW_BACKEND_STORE_URI"] = target.uri  # not as an argument, which others can read
    environment.pop("MLFLOW_TRACKING_URI", None)
    may_be_relative = target.database is None and target.uri.startswith("sqlite")
    with tempfile.TemporaryFile() as log:
        process = subprocess.Popen(
            command,
            env=environment,
            cwd=None if may_be_relative else target.home,
            stdin=subprocess.DEVNULL,
            stdout=log,
            stderr=log,
            start_new_session=True,
        )
        try:
            deadline = time.monotonic() + _START_SECONDS
            while not _answers(port):
                if process.poll() is not None or time.monotonic() > deadline:
                    log.seek(0)
                    said = scrubbed(log.read().decode(errors="replace").strip(), target.uri)
                    raise TrackingError(f"MLflow's server did not start: {said[-500:]}")
                time.sleep(0.2)
            yield f"http://{_HOST}:{port}", process
        finally:
            with contextlib.suppress(ProcessLookupError):
                if os.name == "posix":
                    os.killpg(process.pid, signal.SIGKILL)  # it starts a server process of its own
                process.kill()
            process.wait()


def _answers(port: int) -> bool:
    with contextlib.suppress(OSError), socket.create_connection((_HOST, port), timeout=2) as connection:
        connection.sendall(f"GET /health HTTP/1.0\r\nHost: {_HOST}:{port}\r\n\r\n".encode())
        return b" 200 " in connection.recv(64)
    return False
