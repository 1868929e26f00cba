"""What a run finds around it on a worker: its share of threads, and no terminal to wait at."""

import contextlib
import functools
import io
import os
import sys
from collections.abc import Iterator
from typing import Any

from threadpoolctl import ThreadpoolController

from moosweep._core.errors import ContractError
from moosweep._system.overrides import environment, replaced


class _NoInput(io.TextIOWrapper):
    def readline(self, size: int | None = -1, /) -> str:  # type: ignore[override]
        raise _stopped("waits for input")


def _stopped(what: str) -> ContractError:
    return ContractError(f"it {what}, and a worker has no terminal; `moosweep replay` runs it in yours")


def _breakpoint(*arguments: object, **options: object) -> None:
    raise _stopped("reached a breakpoint")


@functools.cache
def _no_input() -> _NoInput:
    """The programs that a run starts find their input at its end."""
    empty = open(os.devnull, "rb")  # noqa: PTH123, SIM115
    os.dup2(empty.fileno(), 0)
    return _NoInput(empty)


@functools.lru_cache(1)
def _thread_pools(modules: int) -> Any:
    """Looking for them takes milliseconds, so it is done again only after an import."""
    return ThreadpoolController()


@contextlib.contextmanager
def surroundings(threads: int) -> Iterator[None]:
    """Libraries that are loaded are told directly. Those that load later, and programs, read the environment."""
    names = ["OPENBLAS_NUM_THREADS", *(["OMP_NUM_THREADS", "MKL_NUM_THREADS"] if threads > 1 else [])]
    with (
        environment(dict.fromkeys(names, str(threads))),
        _thread_pools(len(sys.modules)).limit(limits=threads, user_api=None if threads > 1 else "blas"),
        replaced(sys, stdin=_no_input(), breakpointhook=_breakpoint),
    ):
        yield
