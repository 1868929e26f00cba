"""Folders for the files of one run's simulations."""

import contextlib
import os
import tempfile
from collections.abc import Iterator

VARIABLE = "MOOSWEEP_SCRATCH"  # names the folder in which they are made
PREFIX = "moosweep-scratch-"
_came_from: list[str | None] = []


def scratch_folder() -> tempfile.TemporaryDirectory[str]:
    base = os.environ.get(VARIABLE) or None
    if base:
        os.makedirs(base := os.path.abspath(os.path.expanduser(base)), exist_ok=True)  # noqa: PTH100, PTH103, PTH111
    return tempfile.TemporaryDirectory(prefix=PREFIX, dir=base, ignore_cleanup_errors=True)


@contextlib.contextmanager
def left_afterwards() -> Iterator[None]:
    """A simulation may make its scratch folder the working folder. What follows it must not find itself there."""
    _came_from.append(before := _working_folder())
    try:
        yield
    finally:
        _came_from.remove(before)
        if before and PREFIX in (_working_folder() or PREFIX):
            with contextlib.suppress(OSError):
                os.chdir(before)


def left_meanwhile() -> contextlib.AbstractContextManager[None]:
    """For starting a process during a run, which would else inherit such a working folder."""
    if _came_from and _came_from[0] and PREFIX in (_working_folder() or ""):
        return contextlib.chdir(_came_from[0])
    return contextlib.nullcontext()


@contextlib.contextmanager
def run_folder() -> Iterator[str]:
    with scratch_folder() as folder, left_afterwards():
        yield folder


def _working_folder() -> str | None:
    with contextlib.suppress(FileNotFoundError):
        return os.getcwd()  # noqa: PTH109
    return None
