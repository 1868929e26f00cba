"""A Ray of our own on this machine: on loopback, calling nothing outside, and quick to start and to stop.

All use of Ray's private parts is in this file.
"""

import contextlib
import logging
import os
import secrets
import shutil
import subprocess
import sys
import tempfile
import warnings
from collections.abc import Iterator
from typing import Any
from unittest import mock

QUIET = {
    "RAY_USAGE_STATS_ENABLED": "0",
    "RAY_ENABLE_UV_RUN_RUNTIME_ENV": "0",
    "RAY_ACCEL_ENV_VAR_OVERRIDE_ON_ZERO": "0",
}
_SETTINGS = {
    **QUIET,
    "RAY_ENABLE_WINDOWS_OR_OSX_CLUSTER": "0",  # every listener on 127.0.0.1
    "RAY_enable_pipe_based_agent_to_parent_health_check": "1",  # an agent's input closes when the raylet ends
    "RAY_worker_niceness": "0",  # or any other busy program starves the runs, and inflates their times
    # Ray's bookkeeping shares the cores with the runs: results skip its object store, and its timers tick less.
    "RAY_max_direct_call_object_size": "8000000",
    "RAY_enable_metrics_collection": "0",
    "RAY_event_stats": "0",
    "RAY_task_events_report_interval_ms": "0",
    "RAY_raylet_report_resources_period_milliseconds": "1000",
    "RAY_raylet_check_gc_period_milliseconds": "1000",
    "RAY_object_manager_timer_freq_ms": "1000",
    "RAY_DISABLE_IMPORT_WARNING": "1",
    "OPENBLAS_NUM_THREADS": "1",
}
_TOKEN = secrets.token_hex(32)  # keeps authentication on without a file in the user's home; Ray reads it once
_OBJECT_STORE = 500_000_000
_LONGEST_SOCKET_FOLDER = 20  # characters; Ray's socket paths must stay under about 100
# The dashboard probes cloud metadata addresses even when it is switched off. The monitors serve the autoscaler and
# forward logs, and each would cost an import of Ray.
_NEVER_STARTED = ("start_api_server", "start_monitor", "start_log_monitor")
# In place of the agents for metrics and runtime environments, which a sweep does not use and the raylet would wait
# for. It outlives a driver that is killed by just long enough to remove Ray's folder.
_IDLE_AGENT = "import shutil, sys; sys.stdin.read(); shutil.rmtree(sys.argv[1], ignore_errors=True)"
_AGENT_PORTS = ("metrics-agent-port", "metrics_export_port", "runtime_env_agent_port", "dashboard_agent_listen_port")


def available_memory() -> int:
    """What this Ray can promise to runs, in bytes."""
    with environment(QUIET):
        from ray._private.utils import estimate_available_memory

    return int(estimate_available_memory()) - _OBJECT_STORE


@contextlib.contextmanager
def environment(values: dict[str, str]) -> Iterator[None]:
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


@contextlib.contextmanager
def embedded(workers: int) -> Iterator[None]:
    with (
        environment({**_SETTINGS, "RAY_AUTH_TOKEN": os.environ.get("RAY_AUTH_TOKEN") or _TOKEN}),
        contextlib.ExitStack() as stack,
    ):
        import ray

        base = tempfile.gettempdir()
        short = len(base) <= _LONGEST_SOCKET_FOLDER or os.name != "posix"
        folder = tempfile.mkdtemp(prefix="ms-", dir=base if short else "/tmp")
        stack.callback(shutil.rmtree, folder, ignore_errors=True)
        stack.enter_context(mock.patch("ray._private.ray_constants.ENABLE_RAY_CLUSTER", False))  # if imported before
        stack.callback(_stop)
        with _lean(folder), warnings.catch_warnings(action="ignore"):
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
        yield


@contextlib.contextmanager
def _lean(folder: str) -> Iterator[None]:
    """Let `ray.init` start its control store, its raylet and the workers, and nothing else."""
    from ray._private import node, services

    start = services.start_ray_process
    agent = subprocess.list2cmdline([sys.executable, "-I", "-S", "-c", _IDLE_AGENT, folder])
    flags = [f"--{name}_agent_command={agent}" for name in ("dashboard", "runtime_env")]
    flags += [f"--{name}=-1" for name in _AGENT_PORTS]  # Ray's word for a service that is not there

    def without_agents(command: list[str], kind: str, **options: Any) -> Any:
        replaced = kind == "raylet" and os.name == "posix"  # elsewhere an agent gets no pipe
        return start([*command, *flags] if replaced else command, kind, **options)  # the later flag counts

    with (
        mock.patch.multiple(node.Node, **dict.fromkeys(_NEVER_STARTED, mock.DEFAULT)),
        mock.patch.object(services, "start_ray_process", without_agents),
        mock.patch("ray._private.utils.get_dashboard_dependency_error", ImportError),  # looking would import them all
    ):
        yield


def _stop() -> None:
    """Ray would give each of its processes a second to end, though none holds anything worth saving."""
    import ray
    from ray._private.node import Node

    kill = Node.kill_all_processes

    def at_once(node: Any, **options: Any) -> None:
        psutil = sys.modules["psutil"]  # Ray brings its own
        family = []
        for raylet in node.all_processes.get("raylet", ()):
            with contextlib.suppress(psutil.Error):
                family += psutil.Process(raylet.process.pid).children(recursive=True)
        kill(node, **{**options, "allow_graceful": False})
        for member in family:
            with contextlib.suppress(psutil.Error):
                member.kill()

    with mock.patch.object(Node, "kill_all_processes", at_once):
        ray.shutdown()
