"""A batch that has killed its worker runs again in a child, whose death shows which item is to blame and why."""

import ctypes
import faulthandler
import os
import pickle
import re
import signal
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import cloudpickle

from moosweep._execution.attempts import Failure, attempts
from moosweep._execution.context import Context
from moosweep._execution.work import Rows

_CRASH_TRIES = 2


def quarantined(
    context: Context, work: bytes, items: list[Any], timeout: float | None, node: str
) -> Iterator[Rows | Failure]:
    done = tries = 0
    while done < len(items):
        with tempfile.TemporaryDirectory(prefix="moosweep-") as folder:
            Path(folder, "task").write_bytes(cloudpickle.dumps((context, work, items[done:], timeout, node)))
            child = subprocess.run(
                [sys.executable, "-P", "-m", __name__, folder], capture_output=True, text=True, errors="replace"
            )
            for result in sorted(Path(folder).glob("*.result")):
                yield pickle.loads(result.read_bytes())
                done, tries = done + 1, 0
        if done == len(items):
            return
        log, tries = child.stderr[-4000:], tries + 1
        if timeout and re.search(r"^Timeout \(.*\)!$", child.stderr, re.MULTILINE):
            yield Failure(f"it ran past the timeout of {timeout:g} s", log)
        elif tries == _CRASH_TRIES:
            yield Failure(_death(child.returncode), log)
        else:
            continue
        done, tries = done + 1, 0


def _death(status: int) -> str:
    if status >= 0:
        return f"its process crashed, exiting with status {status}"
    name = signal.Signals(-status).name
    return (
        f"its process was killed by {name}, most likely for want of memory"
        if name == "SIGKILL"
        else f"its process crashed with {name}"
    )


def _child(folder: Path) -> None:
    faulthandler.enable()
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(1, signal.SIGKILL)  # PR_SET_PDEATHSIG: go when the worker goes
    context, work, items, timeout, node = pickle.loads((folder / "task").read_bytes())
    context.enter()
    for i, result in enumerate(attempts(pickle.loads(work), items, timeout, node)):
        (folder / "partial").write_bytes(cloudpickle.dumps(result))
        (folder / "partial").replace(folder / f"{i:09}.result")
    os._exit(0)


if __name__ == "__main__":
    _child(Path(sys.argv[1]))
