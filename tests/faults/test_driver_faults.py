"""The driver, its workers and its disk fail for real."""

import collections
import contextlib
import os
import re
import signal
import subprocess
import sys
from pathlib import Path

import psutil
import pytest

import moosweep
from support import (
    COMMAND,
    assert_mlflow_agrees,
    assert_same_results,
    cli,
    running,
    started,
    wait_until,
    write,
)


def stored(out):
    return len(moosweep.load(out).runs()) if (out / "moosweep.json").exists() else 0


def starts(control):
    return [tuple(map(int, line.split())) for line in (control / "starts").read_text().splitlines()]


@contextlib.contextmanager
def held(sweep, out, control, **options):
    """A driver that has stored some runs, and whose workers wait inside later ones."""
    (control / "hold").write_text("4")
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with started([*COMMAND, "run", sweep, "--out", out], **pipes, **options) as driver:
        wait_until(lambda: stored(out) >= 1 and max(starts(control))[0] > 4)
        yield driver, psutil.Process(driver.pid).children(recursive=True)


@pytest.mark.parametrize("number", [signal.SIGKILL, signal.SIGINT, signal.SIGTERM], ids=lambda number: number.name)
def test_the_driver_is_ended(steered, control, tmp_path, number):
    out = tmp_path / "out"
    with held(steered[0], out, control) as (driver, family):
        if number == signal.SIGKILL:
            assert "another moosweep" in cli("run", steered[0], "--out", out, status=2).stderr
            assert "missing" in str(moosweep.load(out).table())
        folder = Path(re.search(r"--temp_dir=(\S+)", " ".join(word for one in family for word in one.cmdline()))[1])
        assert folder.is_dir()
        (os.killpg if number == signal.SIGINT else os.kill)(driver.pid, number)  # a terminal signals the whole group
        status = driver.wait(60)
        wait_until(lambda: not running(family), 60)
        assert not folder.exists()
        if number != signal.SIGKILL:
            message = driver.stderr.read()
            assert status == 130 and "to resume" in message and "Traceback" not in message
    saved, before = set(moosweep.load(out).runs()["seed"]), len(starts(control))
    (control / "hold").unlink()
    cli("run", steered[0], "--out", out)
    assert {seed for seed, _ in starts(control)[before:]} == set(range(1, 41)) - saved
    assert_same_results(out, steered[1])
    assert_mlflow_agrees(out)


# Kills the driver as a file is about to take its name: when it is whole, but before it counts.
DIE_IN_WRITE = """
import os, signal, sys
from moosweep._cli.app import main

folder = sys.argv.pop(1)
def watch(event, arguments):
    if event == "os.rename" and f"/{folder}/" in str(arguments[1]):
        os.kill(os.getpid(), signal.SIGKILL)
sys.addaudithook(watch)
main()
"""


def test_the_driver_is_killed_in_training_and_in_writes(steered, tmp_path):
    text = (
        steered[0]
        .read_text()
        .replace("[steered]", "[steered, {name: bibea, params: {training: {populations: 300}}}]")
        .replace("40", "3")
    )
    sweep = write(steered[0].with_name("trained.yaml"), text)
    out = tmp_path / "out"
    for folder in ("prepared", "runs", "scores"):
        done = subprocess.run(
            [sys.executable, "-c", DIE_IN_WRITE, folder, "run", sweep, "--out", out], capture_output=True, timeout=300
        )
        assert done.returncode == -signal.SIGKILL and list((out / folder).glob(".*.tmp"))
        assert moosweep.load(out).scores().empty
    cli("run", sweep, "--out", out)
    cli("run", sweep, "--out", tmp_path / "undisturbed", "--no-tracking")
    assert_same_results(out, tmp_path / "undisturbed")
    assert_mlflow_agrees(out)
    assert not list(out.rglob("*.tmp"))


def test_a_worker_is_killed(steered, control, tmp_path):
    with held(steered[0], tmp_path / "out", control) as (driver, _):
        os.kill(max(starts(control))[1], signal.SIGKILL)
        (control / "hold").unlink()
        assert driver.wait(120) == 0
    assert_same_results(tmp_path / "out", steered[1])
    assert_mlflow_agrees(tmp_path / "out")


@pytest.mark.parametrize("limited", [False, True], ids=["unlimited", "timeout"])
def test_runs_that_crash_or_hang_fail_alone_and_are_tried_again(steered, control, tmp_path, limited):
    """A sound run takes some 30 ms, so no load on the machine brings it near the limit."""
    sweep = write(steered[0].with_name("limited.yaml"), steered[0].read_text() + "timeout: 8\n" * limited)
    out = tmp_path / "out"
    faults = {12: "crash", 14: "memory", **({33: "hang", 35: "program"} if limited else {})}
    for seed, fault in faults.items():
        (control / f"fault-{seed}").write_text(fault)
    said = cli("run", sweep, "--out", out, status=1).stderr
    assert "moosweep replay" in said and "worker died" not in said
    failures = moosweep.load(out).failures().set_index("seed")
    causes, tries = failures["cause"], collections.Counter(seed for seed, _ in starts(control))
    assert set(causes.index) == set(faults) and stored(out) == 40 - len(faults)
    assert "SIGSEGV" in causes[12] and "memory" in causes[14] and max(tries[seed] for seed in faults) <= 3
    if limited:
        assert causes[33] == causes[35] == "it ran past the timeout of 8 s" and tries[33] == tries[35] == 1
        assert "in misbehave" in failures["traceback"][33] and "in misbehave" in failures["traceback"][35]
        assert len((control / "programs").read_text().split()) == 3 and not running(programs(control))
    assert_mlflow_agrees(out)
    for seed in faults:
        (control / f"fault-{seed}").unlink()
    cli("run", sweep, "--out", out)
    assert moosweep.load(out).failures().empty
    assert_same_results(out, steered[1])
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
        assert driver.wait(100) == 130
        wait_until(lambda: not running(family))
    first, second = moosweep.load(tmp_path / "out").failures()["cause"]
    assert "reached a breakpoint" in first and "waits for input" in second and "`moosweep replay`" in first


def test_a_folder_without_locks(steered, control, lockless):
    out, environment = lockless[0] / "out", lockless[1]
    with held(steered[0], out, control, env=environment) as (driver, family):
        for rival in (environment, None):  # to the second, as to another machine, the folder's lock seems free
            said = cli("run", steered[0], "--out", out, status=2, env=rival).stderr
            assert f"another moosweep (process {driver.pid} " in said
        driver.kill()
        wait_until(lambda: not running(family))
    (control / "hold").unlink()
    assert "Waiting up to 12 s" in cli("run", steered[0], "--out", out, env=environment).stderr
    assert_same_results(out, steered[1])
    assert not (out / ".locks").exists()


def test_a_full_disk(steered, tmp_path):
    out = tmp_path / "disk"
    out.mkdir()
    if subprocess.run(["mount", "-t", "tmpfs", "-o", "size=8m", "tmpfs", out], capture_output=True).returncode:
        pytest.skip("mounting a small disk needs root")
    try:
        cli(
            "run",
            write(steered[0].with_name("few.yaml"), steered[0].read_text().replace("40", "2")),
            "--out",
            out,
            "--no-tracking",
        )
        (out / "ballast").write_bytes(bytes(psutil.disk_usage(out).free - 12_000))
        assert "No space left on device" in cli("run", steered[0], "--out", out, "--no-tracking", status=1).stderr
        assert 2 <= stored(out) < 40
        (out / "ballast").unlink()
        cli("run", steered[0], "--out", out)
        assert_same_results(out, steered[1])
        assert_mlflow_agrees(out)
    finally:
        subprocess.run(["umount", "--lazy", out], check=True)
