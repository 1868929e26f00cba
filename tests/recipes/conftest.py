import pytest

from support import cli, write

PLUGIN = """
import json, os, time
from dataclasses import dataclass
from pathlib import Path

import moosweep

NOTED = ("SLURMD_NODENAME", "SLURM_RESTART_COUNT", "RAY_AUTH_TOKEN", "RAY_TMPDIR")


@moosweep.register_algorithm("gated")
@dataclass(frozen=True)
class Gated(moosweep.Algorithm):
    '''Random search. Under a folder GATE it notes where it runs, and past the third seed waits for the gate to open.'''

    def search(self, run):
        if gate := os.environ.get("GATE"):
            seed = run.rng.bit_generator.seed_seq.entropy
            with Path(gate, "starts").open("a") as notes:
                notes.write(json.dumps({"seed": seed, **{name: os.environ.get(name) for name in NOTED}}) + "\\n")
            while seed > 3 and not Path(gate, "open").exists():
                time.sleep(0.1)
        points = run.sample(run.remaining)
        yield points, run.evaluate(points)
"""
SWEEP = "{name: recipe, plugins: [gated.py], algorithms: [gated], problems: [zdt1], indicators: [igd], seeds: 24, "
SWEEP += "evaluations: 50}"
# A Ray that is not confined to loopback looks for its address by a route to the outside. One that is confined lets no
# node join, so this hook of `ray start` lifts the refusal alone. It also keeps nodes that start at once on one machine
# from choosing the same sockets.
HOOK = """
import os

from ray._private import ray_constants, services


def join(settings, head):
    if not head:
        ray_constants.ENABLE_RAY_CLUSTER = True
        services.get_node_ip_address = lambda address=None: "127.0.0.1"
        sockets = f"{os.environ['RAY_TMPDIR']}/{os.getpid()}"
        settings.raylet_socket_name, settings.plasma_store_socket_name = f"{sockets}/raylet", f"{sockets}/store"
"""


@pytest.fixture(scope="session")
def on_loopback(tmp_path_factory):
    """The variables under which `ray start` makes a cluster of several nodes on loopback, and calls nothing outside."""
    return {
        "PYTHONPATH": str(write(tmp_path_factory.mktemp("hook") / "loopback_hook.py", HOOK).parent),
        "RAY_START_HOOK": "loopback_hook.join",
        "RAY_ENABLE_WINDOWS_OR_OSX_CLUSTER": "0",
        "RAY_USAGE_STATS_REPORT_URL": "http://127.0.0.1:9",
        "MLFLOW_DISABLE_TELEMETRY": "true",
        "MLFLOW_MODEL_CATALOG_URI": "",
    }


@pytest.fixture(scope="session")
def study(tmp_path_factory):
    """A folder with a sweep file and its plug-in."""
    folder = tmp_path_factory.mktemp("study")
    write(folder / "gated.py", PLUGIN)
    write(folder / "sweep.yaml", SWEEP)
    return folder


@pytest.fixture(scope="session")
def undisturbed(study, tmp_path_factory):
    out = tmp_path_factory.mktemp("undisturbed")
    cli("run", study / "sweep.yaml", "--out", out, "--no-tracking", "--workers", 1)
    return out
