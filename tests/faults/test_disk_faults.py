"""A disk that is full or has no locks, and a driver that dies in the middle of a write."""

import signal
import subprocess
import sys

import psutil
import pytest

import moosweep
from steering import held, stored
from support import (
    PATIENCE,
    assert_mlflow_agrees,
    assert_same_results,
    cli,
    running,
    wait_until,
    write,
)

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
            [sys.executable, "-c", DIE_IN_WRITE, folder, "run", sweep, "--out", out, "--workers=1"],
            capture_output=True,
            timeout=PATIENCE,
        )
        assert done.returncode == -signal.SIGKILL and list((out / folder).glob(".*.tmp"))
        assert moosweep.load(out).scores().empty
    cli("run", sweep, "--out", out, "--workers=1")
    cli("run", sweep, "--out", tmp_path / "undisturbed", "--no-tracking")
    assert_same_results(out, tmp_path / "undisturbed")
    assert_mlflow_agrees(out)
    assert not list(out.rglob("*.tmp"))


def test_a_folder_without_locks(steered, control, lockless):
    out, environment = lockless[0] / "out", lockless[1]
    with held(steered[0], out, control, "--no-tracking", env=environment) as (driver, family):
        for rival in (environment, None):  # to the second, as to another machine, the folder's lock seems free
            said = cli("run", steered[0], "--out", out, status=2, env=rival).stderr
            assert f"another moosweep (process {driver.pid} " in said
        driver.kill()
        wait_until(lambda: not running(family))
    (control / "hold").unlink()
    assert "Waiting up to 12 s" in cli("run", steered[0], "--out", out, "--workers=1", env=environment).stderr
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
            "--workers=1",
        )
        (out / "ballast").write_bytes(bytes(psutil.disk_usage(out).free - 12_000))
        assert "No space left on device" in cli("run", steered[0], "--out", out, "--no-tracking", status=1).stderr
        assert 2 <= stored(out) < 40
        (out / "ballast").unlink()
        cli("run", steered[0], "--out", out, "--workers=1")
        assert_same_results(out, steered[1])
        assert_mlflow_agrees(out)
    finally:
        subprocess.run(["umount", "--lazy", out], check=True)
