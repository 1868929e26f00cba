"""The program of a worker's child. It does the batches that it is sent, or helps with an item of its parent's."""

import faulthandler
import os
import pickle
import signal
import sys
import threading
from collections.abc import Iterable
from typing import Any

import cloudpickle

from moosweep._registry.user_code import uses
from moosweep._scheduling import station
from moosweep._scheduling.batches import Batch, Work, attempts
from moosweep._scheduling.child import write
from moosweep._scheduling.context import Context
from moosweep._system import scratch
from moosweep.compiled._jit import compile_clock


class _Parent:
    """The standard streams become the channels to it, and what a run prints goes to the log."""

    def __init__(self) -> None:
        self._orders, self._answers = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
        os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
        os.dup2(2, 1)
        self._own, self._sending = os.getpid(), threading.Lock()

    def order(self) -> Any:
        """None if there are no more."""
        return pickle.load(self._orders) if self._orders.peek(1) else None

    def answer(self, kind: str, value: object = None) -> None:
        if os.getpid() == self._own:  # and not a fork that a run has made
            with self._sending:
                write(self._answers, (kind, value))

    def post(self, letter: bytes) -> None:
        self.answer("post", letter)

    def ask(self, letter: bytes) -> bytes:
        self.answer("ask", letter)
        return bytes(self.order())

    def report(self, results: Iterable[Any], used: set[uses.Use]) -> None:
        for result in results:
            self.answer("result", cloudpickle.dumps((result, used)))
            used.clear()


class _Assisting:
    def __init__(self, work: Any) -> None:
        self._work = work

    def do(self, item: Any, node: str) -> Any:
        return self._work.assist(item)


def _do(parent: _Parent, context: Context, batch: Batch, work: Work) -> None:
    compile_clock.on_change = lambda compiling: parent.answer("compiling" if compiling else "compiled")
    with batch.surroundings(), uses.recording() as used, station.opened(context, batch, used, parent):
        parent.report(attempts(work, batch.items, batch.node, batch.seconds), used)
    compile_clock.on_change = None
    parent.answer("done")


def _assist(parent: _Parent, batch: Batch, work: Work) -> None:
    with batch.surroundings(), scratch.left_afterwards(), uses.recording() as used:
        parent.report(attempts(_Assisting(work), iter(parent.order, None), batch.node), used)


def main() -> None:
    parent = _Parent()
    faulthandler.enable()
    if sys.platform != "win32":
        faulthandler.register(signal.SIGUSR2, all_threads=False, chain=True)
    if context := parent.order():
        context.enter()
    for batch in iter(parent.order, None):
        work = batch.loaded()
        parent.answer("ready")
        if batch.items:
            _do(parent, context, batch, work)
        else:
            _assist(parent, batch, work)
    os._exit(0)


if __name__ == "__main__":
    main()
