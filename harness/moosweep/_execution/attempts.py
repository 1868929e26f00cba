"""Trying a batch's items one by one, each under its time limit, and gathering what they give."""

import collections
import contextlib
import faulthandler
import time
import traceback
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

import pyarrow as pa

from moosweep._errors import described
from moosweep._execution.work import Rows, Work
from moosweep._jit import compile_clock
from moosweep._plugins.uses import Use
from moosweep._store.rows import SCHEMAS, table


@dataclass(frozen=True)
class Failure:
    cause: str
    traceback: str = ""


@dataclass
class Outcome:
    """The first `attempted` items of a batch were tried; `rows` holds Arrow streams, or else lists, by dataset."""

    attempted: int = 0
    seconds: float = 0.0
    rows: dict[str, Any] = field(default_factory=dict)
    failures: dict[int, Failure] = field(default_factory=dict)
    node: str = ""
    node_id: str = ""
    refusal: str = ""
    used: Sequence[Use] = ()

    def table(self, dataset: str) -> Any:
        stream = self.rows.get(dataset)
        return pa.ipc.open_stream(stream).read_all() if stream else SCHEMAS[dataset].empty_table()


def attempts(
    work: Work, items: Sequence[Any], timeout: float | None, node: str, seconds: float = float("inf")
) -> Iterator[Rows | Failure]:
    deadline = time.perf_counter() + seconds
    for item in items:
        result: Rows | Failure
        try:
            with _time_limit(timeout):
                result = work.do(item, node)
        except (Exception, SystemExit) as error:
            result = Failure(described(error), traceback.format_exc())
        yield result
        if time.perf_counter() > deadline:
            return


def gathered(results: Iterator[Rows | Failure]) -> Outcome:
    outcome, rows = Outcome(), collections.defaultdict[str, list[Any]](list)
    start = time.perf_counter() - compile_clock.seconds
    for result in results:
        if isinstance(result, Failure):
            outcome.failures[outcome.attempted] = result
        else:
            for dataset, found in result.items():
                rows[dataset] += found
        outcome.attempted += 1
    outcome.seconds = time.perf_counter() - compile_clock.seconds - start
    for dataset, found in rows.items():
        if found:
            outcome.rows[dataset] = _stream(dataset, found) if dataset in ("runs", "scores", "references") else found
    return outcome


def _stream(dataset: str, rows: list[dict[str, Any]]) -> bytes:
    sink = pa.BufferOutputStream()
    with pa.ipc.new_stream(sink, SCHEMAS[dataset]) as writer:
        writer.write_table(table(dataset, rows))
    return bytes(sink.getvalue().to_pybytes())


@contextlib.contextmanager
def _time_limit(seconds: float | None) -> Iterator[None]:
    """End the process when time is up: nothing gentler stops compiled code. Compiling does not count."""
    if seconds is None:
        yield
        return
    deadline = time.perf_counter() - compile_clock.seconds + seconds

    def watch(compiling: bool) -> None:
        faulthandler.cancel_dump_traceback_later()
        if not compiling:
            left = deadline - time.perf_counter() + compile_clock.seconds
            faulthandler.dump_traceback_later(max(left, 1e-3), exit=True, file=2)

    compile_clock.on_change = watch
    watch(False)
    try:
        yield
    finally:
        compile_clock.on_change = None
        watch(True)
