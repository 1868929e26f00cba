"""What a user reads when something is wrong, and on a narrow terminal."""

import os
import shlex
import subprocess
import termios

import pytest

import moosweep
from moosweep._cli.run import _resuming
from moosweep._sweep.planner import plan
from moosweep._system.terminal import fitted
from support import cli, write

PLUGIN = """
import numpy as np
import moosweep

@moosweep.register_problem("my-type")
def make(early: bool = False):
    early and {}["at planning"]
    return moosweep.Problem(lambda X: np.linalg.inv(X), [0, 0], [1, 1], 2)
"""
KEYS = "algorithms: [random]\nseeds: 1\nevaluations: 9\n"


def test_a_forgotten_plugin_file_is_named(tmp_path):
    write(tmp_path / "code" / "mine.py", PLUGIN)
    with pytest.raises(moosweep.InputError, match=r"code/mine\.py registers it, so add that file under `plugins:`"):
        plan(write(tmp_path / "sweep.yaml", f"{KEYS}problems: [my-type]"))
    for name, hint in (("my-type", "under `plugins:`"), ("hyep", "did you mean 'hype'")):
        with pytest.raises(moosweep.InputError, match=hint):
            moosweep.algorithm(name)


@pytest.mark.slow
def test_a_failure_gives_the_line_of_the_users_code(tmp_path):
    plugin, keys = write(tmp_path / "mine.py", PLUGIN), f"{KEYS}plugins: [mine.py]\n"
    with pytest.raises(moosweep.InputError, match=r"KeyError: 'at planning', at .*mine\.py:6$"):
        plan(write(tmp_path / "sweep.yaml", keys + "problems: [{name: my-type, params: {early: true}}]"))
    sweep = write(tmp_path / "sweep.yaml", keys + "problems: [my-type]")
    said = cli("run", sweep, "--out", tmp_path / "out", "--no-tracking", status=1).stderr
    assert f"must be square, at {plugin}:7\n" in said


def test_one_note_serves_all_problems_without_a_front():
    problems = [{"name": "wfg3", "label": label} for label in "abc"]
    [notice] = plan({"algorithms": ["random"], "problems": problems, "evaluations": 9}).notices
    assert notice.startswith("a, b and c have no known fronts")


def test_a_narrow_terminal_breaks_no_word_and_no_command():
    note = "Note: " + "r2-ibea on non-dominated sets " * 9
    command = shlex.join(["moosweep", "run", "my sweep's file.yaml", "--out", "long-name/" * 6, "--workers", "12"])
    outer, inner = os.openpty()
    with os.fdopen(outer), os.fdopen(inner) as terminal:
        termios.tcsetwinsize(inner, (24, 80))
        prose, broken = fitted(note, terminal), fitted(f"  {command}", terminal)
    assert prose.split() == note.split() and "\n" in broken
    assert max(map(len, f"{prose}\n{broken}".splitlines())) <= 80
    words = subprocess.run(["sh", "-c", f"printf '%s\\n' {broken}"], capture_output=True, text=True).stdout
    assert words.splitlines() == shlex.split(command)


def test_resuming_does_not_start_a_rerun_over():
    assert _resuming(["run", "a", "--rerun", "x", "--out", "o", "--rerun=y"]) == ["run", "a", "--out", "o"]
