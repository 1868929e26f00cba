"""Trying a batch's items one by one, and gathering what they give."""

import contextlib
import pickle
import time
import traceback
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple, Protocol

from moosweep._core.errors import described
from moosweep._registry.user_code.uses import Use
from moosweep._scheduling.surroundings import surroundings
from moosweep._system.overrides import garbage_kept
from moosweep.compiled._jit import compile_clock


class Work(Protocol):
    def do(self, item: Any, node: str) -> Any:
        """What one item gives. It may run anywhere, and again."""


Gather = Callable[[list[Any]], Any]  # from what the items of a batch gave to what is sent back
_works: dict[str, Work] = {}


class Batch(NamedTuple):
    """Items for a worker. `work` is pickled, since it loads only once the sweep's context has been entered."""

    work_key: str
    work: bytes
    gather: Gather
    items: list[Any]
    timeout: float | None
    threads: int
    node: str = ""
    seconds: float = 2.5  # a batch returns after this long, done or not, so that a crash loses little

    def loaded(self) -> Work:
        if self.work_key not in _works:
            _works.clear()
            with garbage_kept():  # the first one imports the libraries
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
    """The first `attempted` items of a batch were tried; `made` is gathered from those that did not fail."""

    attempted: int = 0
    seconds: float = 0.0
    made: Any = None
    failures: dict[int, Failure] = field(default_factory=dict)
    used: Sequence[Use] = ()


def attempts(work: Work, items: Iterable[Any], node: str, seconds: float = float("inf")) -> Iterator[Any]:
    """What each item gives, or its Failure."""
    deadline = time.perf_counter() + seconds
    for item in items:
        try:
            result = work.do(item, node)
        except (Exception, SystemExit) as error:
            result = Failure(described(error), traceback.format_exc())
        yield result
        if time.perf_counter() > deadline:
            return


def gathered(results: Iterator[Any], gather: Gather) -> Outcome:
    outcome, made = Outcome(), []
    start = time.perf_counter() - compile_clock.seconds
    for result in results:
        if isinstance(result, Failure):
            outcome.failures[outcome.attempted] = result
        else:
            made.append(result)
        outcome.attempted += 1
    outcome.seconds = time.perf_counter() - compile_clock.seconds - start
    outcome.made = gather(made)
    return outcome
