import os
import subprocess
from pathlib import Path

import pytest

from support import cli, write

PLUGIN = """
import ctypes, os, signal, subprocess, time
from dataclasses import dataclass
from pathlib import Path

import moosweep
from moosweep.compiled import leaf


@leaf
def spin(x):
    while x[0] >= 0:
        x[0] = (x[0] + 1) % 7


def misbehave(fault):
    if fault == "crash":
        ctypes.string_at(0)
    elif fault == "memory":  # as the kernel ends a process that it has no memory for
        os.kill(os.getpid(), signal.SIGKILL)
    elif fault == "hang":
        spin(__import__("numpy").zeros(1))
    elif fault == "program":  # it holds the pipes, and leaves one child in its process group and one outside
        script = 'sleep 900 & echo $! >> "$0"; setsid sleep 900 & echo $! $$ >> "$0"; wait'
        subprocess.run(["sh", "-c", script, Path(os.environ["CONTROL"], "programs")])
    elif fault == "breakpoint":
        breakpoint()
    elif fault == "input":
        subprocess.run(["cat"])
        input("Go on?")


@moosweep.register_algorithm("steered")
@dataclass(frozen=True)
class Steered(moosweep.Algorithm):
    '''Random search that notes each start, and takes its pace and its faults from the folder CONTROL.'''

    def search(self, run):
        control, seed = Path(os.environ.get("CONTROL", "nowhere")), run.rng.bit_generator.seed_seq.entropy
        if control.exists():
            with (control / "starts").open("a") as file:
                print(seed, os.getpid(), file=file)
            if (control / f"fault-{seed}").exists():
                misbehave((control / f"fault-{seed}").read_text())
            while (control / "hold").exists() and seed > int((control / "hold").read_text()):
                time.sleep(0.05)
            time.sleep(0.02)
        X = run.sample(run.remaining)
        yield X, run.evaluate(X)
"""
SWEEP = """
name: faults
plugins: [steered.py]
algorithms: [steered]
problems: [zdt1]
indicators: [igd]
seeds: 40
evaluations: 50
"""


@pytest.fixture(scope="session")
def steered(tmp_path_factory):
    """A sweep file, and its results when nothing goes wrong."""
    folder = tmp_path_factory.mktemp("steered")
    write(folder / "steered.py", PLUGIN)
    cli("run", write(folder / "sweep.yaml", SWEEP), "--out", folder / "undisturbed", "--no-tracking", "--workers=1")
    return folder / "sweep.yaml", folder / "undisturbed"


@pytest.fixture
def control(tmp_path, monkeypatch):
    folder = tmp_path / "control"
    folder.mkdir()
    (folder / "starts").touch()
    monkeypatch.setenv("CONTROL", str(folder))
    return folder


def preloaded(name, folder):
    """Builds one of the C files beside this one."""
    library = folder / f"{name}.so"
    subprocess.run(["cc", "-shared", "-fPIC", "-o", library, Path(__file__).with_name(f"{name}.c"), "-ldl"], check=True)
    return str(library)


@pytest.fixture
def lockless(tmp_path):
    """A folder, and the environment of a process to which that folder has no locks."""
    (folder := tmp_path / "lockless").mkdir()
    return folder, {**os.environ, "LD_PRELOAD": preloaded("lockless", tmp_path), "LOCKLESS": str(folder)}


@pytest.fixture
def watched(tmp_path):
    """A log, and the environment of a process that notes there every address that it or its children use."""
    log = tmp_path / "addresses"
    return log, {**os.environ, "LD_PRELOAD": preloaded("addresses", tmp_path), "ADDRESSES": str(log)}
