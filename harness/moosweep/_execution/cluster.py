"""Starting Ray so that it listens on loopback only and calls nothing outside, or joining a cluster."""

import contextlib
import logging
import os
import secrets
import shutil
import socket
import subprocess
import sys
import tempfile
import urllib.parse
import warnings
from collections.abc import Iterator
from pathlib import Path
from unittest import mock

from moosweep._errors import InputError, described

_QUIET = {
    "RAY_USAGE_STATS_ENABLED": "0",
    "RAY_ENABLE_UV_RUN_RUNTIME_ENV": "0",
    "RAY_ACCEL_ENV_VAR_OVERRIDE_ON_ZERO": "0",
}
_EMBEDDED = {
    "RAY_ENABLE_WINDOWS_OR_OSX_CLUSTER": "0",  # every listener on 127.0.0.1
    "RAY_enable_metrics_collection": "0",
    "RAY_DISABLE_IMPORT_WARNING": "1",
    "OPENBLAS_NUM_THREADS": "1",
}
_OBJECT_STORE = 500_000_000
_LONGEST_SOCKET_FOLDER = 20  # characters; Ray's socket paths must stay under about 100


def available_cores() -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    with contextlib.suppress(OSError, ValueError):  # a container's quota
        quota, period = Path("/sys/fs/cgroup/cpu.max").read_text().split()
        cores = min(cores, max(int(quota) // int(period), 1))
    return cores


def available_memory() -> int:
    """What embedded Ray can promise to runs, in bytes."""
    with _environment(_QUIET):
        from ray._private.utils import estimate_available_memory

    return int(estimate_available_memory()) - _OBJECT_STORE


def in_submitted_job() -> bool:
    return "RAY_JOB_CONFIG_JSON_ENV_VAR" in os.environ


def is_running() -> bool:
    return "ray" in sys.modules and bool(sys.modules["ray"].is_initialized())


def lasting(out: str | Path) -> str | Path:
    """In a submitted job the current folder is a temporary copy, so a path inside it moves to the home folder."""
    here = Path.cwd().resolve()
    if in_submitted_job() and "://" not in str(out) and "runtime_resources" in here.parts:
        path = Path(out).expanduser().resolve()
        if "runtime_resources" in path.parts:
            return (
                Path.home() / "moosweep-results" / (path.relative_to(here) if path.is_relative_to(here) else path.name)
            )
    return out


@contextlib.contextmanager
def connected(address: str | None, workers: int | None) -> Iterator[bool]:
    """Yields whether the cluster is one that may grow. A Ray that the caller has started is used as it is."""
    if is_running():
        yield True
        return
    address = address or (os.environ.get("RAY_ADDRESS", "auto") if in_submitted_job() else None)
    with contextlib.ExitStack() as stack:
        stack.enter_context(_environment(_QUIET if address else {**_QUIET, **_EMBEDDED, "RAY_AUTH_TOKEN": _token()}))
        import ray

        if address:
            stack.callback(ray.shutdown)
            _join(address)
        else:
            base = tempfile.gettempdir()
            folder = tempfile.mkdtemp(
                prefix="ms-", dir=base if len(base) <= _LONGEST_SOCKET_FOLDER or os.name != "posix" else "/tmp"
            )
            stack.callback(shutil.rmtree, folder, ignore_errors=True)
            stack.callback(ray.shutdown)
            _embed(stack, workers or available_cores(), folder)
            stack.enter_context(_swept_up_if_killed(folder))
        yield bool(address)


def _token() -> str:
    """Keeps Ray's token authentication on without a file in the user's home. Ray reads it once a process."""
    return os.environ.get("RAY_AUTH_TOKEN") or _TOKEN


_TOKEN = secrets.token_hex(32)


@contextlib.contextmanager
def _environment(values: dict[str, str]) -> Iterator[None]:
    before = {key: os.environ.get(key) for key in values}
    os.environ.update(values)
    try:
        yield
    finally:
        for key, value in before.items():
            if value is None:
                os.environ.pop(key, None)
            else:
                os.environ[key] = value


def _embed(stack: contextlib.ExitStack, workers: int, folder: str) -> None:
    import ray

    # The dashboard process probes cloud metadata addresses even when it is switched off, so it never starts.
    stack.enter_context(mock.patch("ray._private.node.Node.start_api_server"))
    stack.enter_context(
        mock.patch("ray._private.ray_constants.ENABLE_RAY_CLUSTER", False)
    )  # if Ray was imported before
    with warnings.catch_warnings(action="ignore"):
        ray.init(
            address="local",
            num_cpus=workers,
            num_gpus=0,
            include_dashboard=False,
            object_store_memory=_OBJECT_STORE,
            logging_level=logging.ERROR,
            log_to_driver=False,
            _temp_dir=folder,
        )


_SWEEPER = """
import contextlib, os, shutil, sys
if not sys.stdin.read():
    for pid in sys.argv[2:]:
        with contextlib.suppress(OSError):
            os.kill(int(pid), 9)
    shutil.rmtree(sys.argv[1], ignore_errors=True)
"""


@contextlib.contextmanager
def _swept_up_if_killed(folder: str) -> Iterator[None]:
    """Ray's two agents and its folder outlive a driver that is killed, so a small process waits to remove them."""
    from ray._private import worker

    [raylet] = worker._global_node.all_processes["raylet"]
    children = sys.modules["psutil"].Process(raylet.process.pid).children()  # Ray brings its own psutil
    command = [sys.executable, "-I", "-S", "-c", _SWEEPER, folder, *(str(child.pid) for child in children)]
    sweeper = subprocess.Popen(command, stdin=subprocess.PIPE, start_new_session=True)
    try:
        yield
    finally:
        sweeper.communicate(b"done")


def _join(address: str) -> None:
    import ray

    try:
        if address != "auto":  # Ray would keep trying for many minutes
            target = urllib.parse.urlsplit(address if "://" in address else f"//{address}")
            socket.create_connection((target.hostname, target.port or 6379), timeout=10).close()
        ray.init(address=address, logging_level=logging.ERROR, log_to_driver=False)
    except Exception as error:
        raise InputError(f"could not join the Ray cluster at {address}: {described(error)}") from None
