"""Trying a batch's items one by one, and gathering what they give."""

import collections
import contextlib
import pickle
import time
import traceback
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import pyarrow as pa

from moosweep._core.errors import described
from moosweep._registry.user_code.uses import Use
from moosweep._scheduling.surroundings import surroundings
from moosweep._stages.tasks import Rows, Work
from moosweep._store.rows import SCHEMAS, table
from moosweep.compiled._jit import compile_clock

_works: dict[str, Work] = {}


class Batch(NamedTuple):
    """Items for a worker. `work` is pickled, since it loads only once the sweep's context has been entered."""

    work_key: str
    work: bytes
    items: list[Any]
    timeout: float | None
    threads: int
    node: str = ""
    seconds: float = 1.5  # a batch returns after this long, done or not, so that a crash loses little

    def loaded(self) -> Work:
        if self.work_key not in _works:
            _works.clear()
            _works[self.work_key] = pickle.loads(self.work)
        return _works[self.work_key]

    def surroundings(self) -> contextlib.AbstractContextManager[None]:
        return surroundings(self.threads)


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


def attempts(work: Work, items: Sequence[Any], node: str, seconds: float = float("inf")) -> Iterator[Rows | Failure]:
    deadline = time.perf_counter() + seconds
    for item in items:
        result: Rows | Failure
        try:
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
