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
