"""The driver, its workers, its disk and its MLflow server fail for real."""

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
    free_port,
    listening,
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
def held(sweep, out, control):
    """A driver that has stored some runs, and whose workers wait inside later ones."""
    (control / "hold").write_text("4")
    with started([*COMMAND, "run", sweep, "--out", out], stdout=subprocess.PIPE, stderr=subprocess.PIPE) as driver:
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


def test_runs_that_crash_or_hang_fail_alone_and_are_tried_again(steered, control, tmp_path):
    sweep = write(steered[0].with_name("limited.yaml"), steered[0].read_text() + "timeout: 2\n")
    out = tmp_path / "out"
    faults = {12: "crash", 14: "memory", 33: "hang"}
    for seed, fault in faults.items():
        (control / f"fault-{seed}").write_text(fault)
    assert "moosweep replay" in cli("run", sweep, "--out", out, status=1).stderr
    causes = moosweep.load(out).failures().set_index("seed")["cause"]
    assert set(causes.index) == set(faults) and stored(out) == 37
    assert "SIGSEGV" in causes[12] and "memory" in causes[14] and "timeout of 2 s" in causes[33]
    assert max([seed for seed, _ in starts(control)].count(seed) for seed in faults) <= 3
    assert_mlflow_agrees(out)
    for seed in faults:
        (control / f"fault-{seed}").unlink()
    cli("run", sweep, "--out", out)
    assert moosweep.load(out).failures().empty
    assert_same_results(out, steered[1])
    assert_mlflow_agrees(out)


def test_the_mlflow_server_is_down_then_frozen_then_back(steered, tmp_path):
    port, out = free_port(), tmp_path / "out"
    uri = f"http://127.0.0.1:{port}"
    assert "moosweep track" in cli("run", steered[0], "--out", tmp_path / "down", "--tracking-uri", uri).stderr
    assert "cannot be reached" in cli("track", tmp_path / "down", "--tracking-uri", uri, status=1).stderr
    command = [
        sys.executable,
        "-m",
        "mlflow",
        "server",
        "--port",
        port,
        "--workers",
        1,
        "--backend-store-uri",
        "sqlite:///server.db",
    ]
    environment = {**os.environ, "MLFLOW_SERVER_ENABLE_JOB_EXECUTION": "false", "MLFLOW_TRACKING_URI": uri}
    with started(
        command, cwd=tmp_path, env=environment, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL
    ) as server:
        wait_until(lambda: listening(port))
        os.killpg(server.pid, signal.SIGSTOP)
        assert "moosweep track" in cli("run", steered[0], "--out", out, env=environment).stderr
        assert_same_results(out, steered[1])
        os.killpg(server.pid, signal.SIGCONT)
        for _ in range(2):
            cli("track", out, "--tracking-uri", uri)
        assert_mlflow_agrees(out, uri)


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
