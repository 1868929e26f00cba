"""A job: many items for one piece of work, and where their results go."""

import io
import itertools
import marshal
import types
import uuid
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any, Protocol

import cloudpickle

from moosweep._core.errors import InputError, described
from moosweep._scheduling.batches import Failure, Gather, Outcome, Work, attempts, gathered

MOST_ITEMS = 400  # of one batch


@dataclass(eq=False)
class Job:
    """`options` are Ray's, for each task. `asks` says that each item starts with a question to the driver.

    `awaited` counts the items, of this job and those beside it, that must all be in before there are any more.
    """

    work: Work
    items: Iterable[Any]
    on_done: Callable[[Outcome], None]
    on_failed: Callable[[Any, Failure], None]
    gather: Gather = list
    timeout: float | None = None
    options: dict[str, Any] = field(default_factory=dict)
    asks: bool = False
    awaited: int = 0
    key: str = field(default_factory=lambda: uuid.uuid4().hex)
    seconds_each: float | None = None
    payload: bytes = b""

    def deliver(self, items: Sequence[Any], outcome: Outcome) -> None:
        for index, failure in outcome.failures.items():
            self.on_failed(items[index], failure)
        if outcome.made is None:  # no item was reached
            outcome.made = self.gather([])
        self.on_done(outcome)


Listener = Callable[[Any], Any]  # takes what an item posts, and returns the answer to what it asks


class Executor(Protocol):
    def run(self, jobs: Iterable[Job], listener: Listener | None = None) -> None: ...


class InProcess:
    """For work too small to be worth starting Ray."""

    def run(self, jobs: Iterable[Job], listener: Listener | None = None) -> None:
        for job in jobs:
            items = iter(job.items)
            while batch := list(itertools.islice(items, MOST_ITEMS)):
                job.deliver(batch, gathered(attempts(job.work, batch, "driver"), job.gather))


class _Pickler(cloudpickle.Pickler):  # type: ignore[misc]
    def reducer_override(self, value: Any) -> Any:
        """cloudpickle drops the name of a function's file, by which failures and uses of files are traced to it."""
        if isinstance(value, types.CodeType):
            return marshal.loads, (marshal.dumps(value),)
        return super().reducer_override(value)


def pickled(work: object) -> bytes:
    try:
        _Pickler(stream := io.BytesIO()).dump(work)
        return stream.getvalue()
    except Exception as error:
        raise InputError(f"a plug-in holds something that cannot be sent to a worker: {described(error)}") from None
