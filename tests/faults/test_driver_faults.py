"""The driver and its workers fail for real."""

import collections
import contextlib
import os
import re
import signal
import sqlite3
import subprocess
from pathlib import Path

import psutil
import pytest

import moosweep
import stalling
from steering import held, starts, stored
from support import (
    COMMAND,
    PATIENCE,
    assert_mlflow_agrees,
    assert_same_results,
    cli,
    running,
    started,
    tracked,
    wait_until,
    write,
)


@pytest.mark.parametrize(
    "number",
    [signal.SIGKILL, signal.SIGINT, pytest.param(signal.SIGTERM, marks=pytest.mark.exhaustive)],
    ids=lambda number: number.name,
)
def test_the_driver_is_ended(steered, control, tmp_path, number):
    out, untracked = tmp_path / "out", [] if number == signal.SIGKILL else ["--no-tracking"]
    with held(steered[0], out, control) as (driver, family):
        if number == signal.SIGKILL:
            assert "another moosweep" in cli("run", steered[0], "--out", out, status=2).stderr
            assert "missing" in str(moosweep.load(out).table())
        folder = Path(re.search(r"--temp_dir=(\S+)", " ".join(word for one in family for word in one.cmdline()))[1])
        assert folder.is_dir()
        (os.killpg if number == signal.SIGINT else os.kill)(driver.pid, number)  # a terminal signals the whole group
        status = driver.wait(PATIENCE)
        wait_until(lambda: not running(family))
        assert not folder.exists()
        if number != signal.SIGKILL:
            message = driver.stderr.read()
            assert status == 130 and "to resume" in message and "Traceback" not in message
    saved, before = set(moosweep.load(out).runs()["seed"]), len(starts(control))
    (control / "hold").unlink()
    cli("run", steered[0], "--out", out, "--workers=1", *untracked)
    assert {seed for seed, _ in starts(control)[before:]} == set(range(1, 41)) - saved
    assert_same_results(out, steered[1])
    if not untracked:
        assert_mlflow_agrees(out)


@pytest.mark.parametrize(
    "number",
    [signal.SIGKILL, pytest.param(signal.SIGTERM, marks=pytest.mark.exhaustive)],
    ids=lambda number: number.name,
)
def test_a_worker_is_killed(steered, control, tmp_path, number):
    with held(steered[0], tmp_path / "out", control, "--no-tracking") as (driver, _):
        os.kill(max(starts(control))[1], number)
        (control / "hold").unlink()
        assert driver.wait(PATIENCE) == 0
    assert_same_results(tmp_path / "out", steered[1])


@pytest.mark.parametrize("limited", [False, True], ids=["unlimited", "timeout"])
def test_runs_that_crash_or_hang_fail_alone_and_are_tried_again(steered, control, tmp_path, limited):
    """A sound run takes some 30 ms, so no load on the machine brings it near the limit."""
    sweep = write(steered[0].with_name("limited.yaml"), steered[0].read_text() + "timeout: 8\n" * limited)
    out, untracked = tmp_path / "out", ["--no-tracking"] * limited
    faults = {12: "crash", 14: "memory", **({33: "hang", 35: "program"} if limited else {})}
    for seed, fault in faults.items():
        (control / f"fault-{seed}").write_text(fault)
    said = cli("run", sweep, "--out", out, *untracked, status=1).stderr
    assert "moosweep replay" in said and "worker died" not in said
    failures = moosweep.load(out).failures().set_index("seed")
    causes, tries = failures["cause"], collections.Counter(seed for seed, _ in starts(control))
    assert set(causes.index) == set(faults) and stored(out) == 40 - len(faults)
    assert "SIGSEGV" in causes[12] and "memory" in causes[14] and max(tries[seed] for seed in faults) <= 3
    if limited:
        assert causes[33] == causes[35] == "it ran past the timeout of 8 s" and tries[33] == tries[35] == 1
        assert "in misbehave" in failures["traceback"][33] and "in misbehave" in failures["traceback"][35]
        assert len((control / "programs").read_text().split()) == 3 and not running(programs(control))
    else:
        assert_mlflow_agrees(out)
    for seed in faults:
        (control / f"fault-{seed}").unlink()
    cli("run", sweep, "--out", out, "--workers=1", *untracked)
    assert moosweep.load(out).failures().empty
    assert_same_results(out, steered[1])
    if not untracked:
        assert_mlflow_agrees(out)


def programs(control):
    ids = (control / "programs").read_text().split() if (control / "programs").exists() else []
    return [psutil.Process(int(pid)) for pid in ids if psutil.pid_exists(int(pid))]


@pytest.mark.parametrize("limit", ["", "timeout: 900\n"], ids=["in the worker", "in its child"])
def test_nothing_waits_at_a_terminal_and_no_program_outlives_the_sweep(steered, control, tmp_path, limit):
    sweep = write(steered[0].with_name("patient.yaml"), steered[0].read_text().replace("40", "3") + limit)
    for seed, fault in enumerate(["breakpoint", "input", "program"], 1):
        (control / f"fault-{seed}").write_text(fault)
    command = [*COMMAND, "run", sweep, "--out", tmp_path / "out", "--no-tracking"]
    with started(command, stdin=subprocess.PIPE, stderr=subprocess.DEVNULL) as driver:
        wait_until(lambda: len(programs(control)) == 3 and len(moosweep.load(tmp_path / "out").failures()) == 2)
        family = programs(control)
        driver.terminate()
        assert driver.wait(PATIENCE) == 130
        wait_until(lambda: not running(family))
    first, second = moosweep.load(tmp_path / "out").failures()["cause"]
    assert "reached a breakpoint" in first and "waits for input" in second and "`moosweep replay`" in first


def test_a_run_shows_its_evaluations_and_resumes_from_its_journal_when_the_driver_is_killed(control, tmp_path):
    sweep, out = stalling.sweep_file(tmp_path, control), tmp_path / "out"

    def parent():
        with contextlib.suppress(Exception):  # until the experiment is there
            return tracked(f"sqlite:///{out}/mlflow.db", "stalling")[1]["parent"][0].data

    with started([*COMMAND, "run", sweep, "--out", out, "--workers=1"], stderr=subprocess.DEVNULL) as driver:
        stalling.wait_for_the_journal(out)
        wait_until(lambda: (out / "mlflow.db").exists() and "200 of 300" in cli("status", out).stdout)
        wait_until(lambda: has_parent(out) and parent() and parent().metrics["progress/evaluations"] == 200)
        assert parent().tags["moosweep.progress"] == "0 of 1, seed 1 at 200 of 300 evaluations"
        family = psutil.Process(driver.pid).children(recursive=True)
        driver.kill()
        wait_until(lambda: not running(family))
    assert moosweep.load(out).status()["evaluations_so_far"].tolist() == [200]
    (control / "stall").unlink()
    cli("run", sweep, "--out", out, "--workers=1")
    stalling.assert_resumed(out, control)
    assert_mlflow_agrees(out)
    assert parent().metrics["progress/evaluations"] == 300 and not (out / "progress.json").exists()


def has_parent(out):
    """Without MLflow's client, which would make the tables while the sweep is making them."""
    with contextlib.suppress(sqlite3.Error), contextlib.closing(sqlite3.connect(out / "mlflow.db")) as database:
        return database.execute("SELECT 1 FROM latest_metrics").fetchone()
