"""Watching and holding a sweep of the algorithm `steered`, which the fault tests use."""

import contextlib
import subprocess

import psutil

import moosweep
from support import (
    COMMAND,
    started,
    wait_until,
)


def stored(out):
    return len(moosweep.load(out).runs()) if (out / "moosweep.json").exists() else 0


def starts(control):
    return [tuple(map(int, line.split())) for line in (control / "starts").read_text().splitlines()]


@contextlib.contextmanager
def held(sweep, out, control, *flags, **options):
    """A driver that has stored some runs, and whose workers wait inside later ones."""
    (control / "hold").write_text("4")
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with started([*COMMAND, "run", sweep, "--out", out, *flags], **pipes, **options) as driver:
        wait_until(lambda: stored(out) >= 1 and max(starts(control))[0] > 4)
        yield driver, psutil.Process(driver.pid).children(recursive=True)
