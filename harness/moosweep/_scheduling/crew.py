"""Children that do parts of one item side by side, one for each of its CPUs."""

import pickle
from collections.abc import Iterable, Iterator
from typing import Any

from moosweep._core.errors import ContractError
from moosweep._registry.user_code import uses
from moosweep._scheduling.batches import Batch, Failure
from moosweep._scheduling.child import Child, EndedError, children_for, death, keep, next_message
from moosweep._scheduling.context import Context
from moosweep._system import scratch


class Crew:
    """Each child has the batch's work, and calls its `assist` with a part. `used` gains the files that they use."""

    def __init__(self, context: Context, batch: Batch, used: set[uses.Use]) -> None:
        self.count = batch.threads
        self._context, self._batch, self._used = context, batch._replace(items=[], threads=1), used
        self._children: list[Child] = []

    def start(self) -> None:
        if not self._children:
            with scratch.left_meanwhile():
                self._children = children_for(self._context, self.count)
            for child in self._children:
                child.clear_log()
                child.send(self._batch)
            for _ in range(self.count):
                self._next()

    def map(self, parts: Iterable[Any]) -> Iterator[Any]:
        """What the parts give, as they finish. After a failure no part is begun, and the earliest one's is raised."""
        waiting, busy, failures = enumerate(parts), dict[Child, int](), dict[int, Failure]()

        def employ(child: Child) -> None:
            if not failures and (following := next(waiting, None)):
                busy[child] = following[0]
                child.send(following[1])

        try:
            for child in self._children:
                employ(child)
            while busy:
                child, message = self._next()
                number, (result, used) = busy.pop(child), pickle.loads(message)
                self._used |= used
                if isinstance(result, Failure):
                    failures[number] = result
                employ(child)
                if number not in failures:
                    yield result
        finally:
            if busy:
                self._dismiss()
        if failures:
            raise _error(failures[min(failures)])

    def _next(self) -> tuple[Child, Any]:
        try:
            child, _, message = next_message(self._children)
        except EndedError as ended:
            self._children.remove(ended.child)
            ended.child.outlive()
            status, log = ended.child.end()
            self._dismiss()
            raise _error(Failure(death(status), log)) from None
        return child, message

    def _dismiss(self) -> None:
        while self._children:
            self._children.pop().end()

    def close(self) -> None:
        if self._children:
            for child in self._children:
                child.send(None)
            keep(self._children)
            self._children = []


def _error(failure: Failure) -> ContractError:
    error = ContractError(failure.cause)
    error.add_note(f"In another process:\n{failure.traceback}")
    return error
