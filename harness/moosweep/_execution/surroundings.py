"""What a run finds around it on a worker: its share of threads, and no terminal to wait at."""

import contextlib
import io
import sys
from collections.abc import Iterator

from threadpoolctl import threadpool_limits

from moosweep._errors import ContractError
from moosweep._execution.overrides import environment, replaced


class _NoInput(io.StringIO):
    def readline(self, size: int | None = -1, /) -> str:  # type: ignore[override]
        raise _stopped("waits for input")


def _stopped(what: str) -> ContractError:
    return ContractError(f"it {what}, and a worker has no terminal; `moosweep replay` runs it in yours")


def _breakpoint(*arguments: object, **options: object) -> None:
    raise _stopped("reached a breakpoint")


@contextlib.contextmanager
def surroundings(threads: int) -> Iterator[None]:
    """Libraries that are loaded are told directly. Those that load later, and programs, read the environment."""
    names = ["OPENBLAS_NUM_THREADS", *(["OMP_NUM_THREADS", "MKL_NUM_THREADS"] if threads > 1 else [])]
    with (
        environment(dict.fromkeys(names, str(threads))),
        threadpool_limits(threads, None if threads > 1 else "blas"),
        replaced(sys, stdin=_NoInput(), breakpointhook=_breakpoint),
    ):
        yield
