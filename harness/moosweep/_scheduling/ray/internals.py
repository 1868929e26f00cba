"""All use of Ray's private parts. Apart from `on_loopback`, each does nothing on a version that is not in TESTED.

A version is added once tests/faults/test_embedded_ray.py has passed with it.
"""

import contextlib
import os
import subprocess
import sys
from collections.abc import Iterator
from typing import Any

from moosweep._system.origins import version_of
from moosweep._system.overrides import environment, replaced

TESTED = {
    *("2.54.0", "2.54.1", "2.55.0", "2.55.1", "2.56.0", "2.56.1", "2.57.0", "2.57.1"),
    *("2.58.0", "2.58.1", "2.58.2", "2.59.0", "2.60.0", "2.60.1", "2.61.0"),
}
_CLUSTERS = "RAY_ENABLE_WINDOWS_OR_OSX_CLUSTER"
# The dashboard probes cloud metadata addresses even when it is switched off. The monitors serve the autoscaler and
# forward logs, and each would cost an import of Ray.
_NEVER_STARTED = ("start_api_server", "start_monitor", "start_log_monitor")
# In place of the agents for metrics and runtime environments, which a sweep does not use and the raylet would wait
# for. It outlives a driver that is killed by just long enough to remove Ray's folder.
_IDLE_AGENT = "import shutil, sys; sys.stdin.read(); shutil.rmtree(sys.argv[1], ignore_errors=True)"
_AGENT_PORTS = ("metrics-agent-port", "metrics_export_port", "runtime_env_agent_port", "dashboard_agent_listen_port")


def is_tested() -> bool:
    return version_of("ray") in TESTED


@contextlib.contextmanager
def on_loopback() -> Iterator[None]:
    """Ray's switch for listening on 127.0.0.1 alone. Ray notes it when it is imported, so the note is changed too.

    That is no short cut, and holds for any version that has the note. The caller checks the outcome.
    """
    usual = os.environ.get(_CLUSTERS, str(sys.platform not in ("darwin", "win32"))).lower() in ("1", "true")
    with environment({_CLUSTERS: "0"}), contextlib.ExitStack() as stack:
        import ray  # noqa: F401

        constants = sys.modules.get("ray._private.ray_constants")
        if hasattr(constants, "ENABLE_RAY_CLUSTER"):
            stack.callback(setattr, constants, "ENABLE_RAY_CLUSTER", usual)
            vars(constants)["ENABLE_RAY_CLUSTER"] = False
        yield


def reread_authentication() -> None:
    """Ray reads its token, and whether to use one, once a process. It keeps both after it is shut down."""
    if is_tested():
        from ray._raylet import AuthenticationTokenLoader, Config

        Config.initialize("")
        AuthenticationTokenLoader.instance().reset_cache()


@contextlib.contextmanager
def lean_start(folder: str) -> Iterator[None]:
    """Let `ray.init` start its control store, its raylet and the workers, and nothing else. For tested versions."""
    from ray._private import node, services, utils

    start = services.start_ray_process
    agent = subprocess.list2cmdline([sys.executable, "-I", "-S", "-c", _IDLE_AGENT, folder])
    flags = [f"--{name}_agent_command={agent}" for name in ("dashboard", "runtime_env")]
    flags += [f"--{name}=-1" for name in _AGENT_PORTS]  # Ray's word for a service that is not there

    def without_agents(command: list[str], kind: str, **options: Any) -> Any:
        idle = kind == "raylet" and os.name == "posix"  # elsewhere an agent gets no pipe
        return start([*command, *flags] if idle else command, kind, **options)  # the later flag counts

    with (
        replaced(node.Node, **dict.fromkeys(_NEVER_STARTED, lambda *arguments, **options: None)),
        replaced(services, start_ray_process=without_agents),
        replaced(utils, get_dashboard_dependency_error=ImportError),  # looking would import them all
    ):
        yield


@contextlib.contextmanager
def quick_stop() -> Iterator[None]:
    """Ray would give each of its processes a second to end, though none holds anything worth saving."""
    with contextlib.ExitStack() as stack:
        if is_tested():
            from ray._private.node import Node

            kill = Node.kill_all_processes

            def at_once(node: Any, **options: Any) -> None:
                kill(node, **{**options, "allow_graceful": False})

            stack.enter_context(replaced(Node, kill_all_processes=at_once))
        yield
