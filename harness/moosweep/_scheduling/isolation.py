"""Runs in a child of the worker, which shows which of them crashes, and ends one that passes its time limit.

The child has a process group of its own, so that the programs that a run has started end with it.
"""

import atexit
import contextlib
import faulthandler
import os
import pickle
import queue
import signal
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Iterator
from typing import IO, Any

import cloudpickle
import psutil

from moosweep._registry.user_code import uses
from moosweep._scheduling.batches import Batch, Failure, attempts
from moosweep._scheduling.context import Context
from moosweep.compiled._jit import compile_clock

_CRASH_TRIES = 2
_IDLE_SECONDS = 10.0  # for which a child is kept for the next batch
_LOG_BYTES = 4000
# It leads the group, and ends it when its input closes, as happens however the worker ends.
_GUARD = ["/bin/sh", "-c", "read _; kill -s KILL 0"]


class _Ended(Exception):
    def __init__(self, late: bool) -> None:
        self.late = late


class _Child:
    def __init__(self, context: Context) -> None:
        import ray

        self.key = context.key
        self._log = tempfile.TemporaryFile("a+b")  # noqa: SIM115
        pipe = subprocess.PIPE
        self._guard = subprocess.Popen(_GUARD, stdin=pipe, process_group=0) if sys.platform != "win32" else None
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-m", __name__],
            stdin=pipe,
            stdout=pipe,
            stderr=self._log,
            env={**os.environ, "RAY_ADDRESS": ray.get_runtime_context().gcs_address},  # for a run that uses Ray itself
            process_group=self._guard.pid if self._guard else None,
        )
        self._messages: queue.SimpleQueue[tuple[str, Any]] = queue.SimpleQueue()
        threading.Thread(target=self._listen, daemon=True).start()
        self._send(context)

    def _listen(self) -> None:
        assert self._process.stdout
        with contextlib.suppress(EOFError, OSError, pickle.UnpicklingError), self._process.stdout as channel:
            while True:
                self._messages.put(pickle.load(channel))
        self._messages.put(("ended", None))

    def _send(self, value: object) -> None:
        assert self._process.stdin
        with contextlib.suppress(BrokenPipeError):  # its end is noticed when an answer is due
            _write(self._process.stdin, value)

    def _next(self, seconds: float) -> tuple[str, Any]:
        deadline, gone = time.monotonic() + seconds, False
        while True:
            try:
                kind, value = self._messages.get(timeout=min(max(deadline - time.monotonic(), 0.01), 0.5))
            except queue.Empty:
                if gone or time.monotonic() > deadline:
                    raise _Ended(late=not gone) from None
                gone = self._process.poll() is not None  # while a fork of it keeps the channel open
                continue
            if kind == "ended":
                raise _Ended(late=False)
            return kind, value

    def results(self, batch: Batch, used: set[uses.Use]) -> Iterator[Any]:
        """Starting and compiling do not count towards the time limit."""
        self._log.truncate(0)
        with compile_clock.running():
            self._send(batch)
            self._next(float("inf"))
        limit = left = batch.timeout or float("inf")
        while True:
            start = time.monotonic()
            kind, value = self._next(left)
            left -= time.monotonic() - start
            if kind == "done":
                return
            if kind == "compiling":
                with compile_clock.running():
                    self._next(float("inf"))
            else:
                result, own = pickle.loads(value)
                used |= own
                left = limit
                yield result

    def end(self, trace: bool = False) -> tuple[int, str]:
        """Returns the exit status, and the end of what was printed; with `trace`, that says where the run was."""
        family = []
        with contextlib.suppress(psutil.Error):  # some programs leave the group
            family = psutil.Process(self._process.pid).children(recursive=True)
        if trace and sys.platform != "win32":
            self._process.send_signal(signal.SIGUSR2)
            with contextlib.suppress(subprocess.TimeoutExpired):
                self._process.wait(1)
        self._process.kill()
        for member in family:
            with contextlib.suppress(psutil.Error):
                member.kill()
        for process in filter(None, [self._guard, self._process]):
            with contextlib.suppress(OSError):
                process.stdin.close()  # type: ignore[union-attr]
        if self._guard:
            with contextlib.suppress(OSError):
                os.killpg(self._guard.pid, signal.SIGKILL)
            self._guard.wait()
        with self._log as log:
            status = self._process.wait()
            log.seek(max(log.seek(0, os.SEEK_END) - _LOG_BYTES, 0))
            return status, log.read().decode(errors="replace")

    def outlive(self) -> None:
        """Let a child that has closed its channel finish dying, so that its own exit status is seen."""
        with contextlib.suppress(subprocess.TimeoutExpired):
            self._process.wait(30)

    def is_alive(self) -> bool:
        return self._process.poll() is None


_kept: list[_Child] = []  # at most one, and whoever pops it owns it
_timer = threading.Timer(0, lambda: None)


@atexit.register
def _end_kept() -> None:
    with contextlib.suppress(IndexError):
        _kept.pop().end()


def _child_for(context: Context) -> _Child:
    _timer.cancel()
    with contextlib.suppress(IndexError):
        child = _kept.pop()
        if child.key == context.key and child.is_alive():
            return child
        child.end()
    with compile_clock.running():
        return _Child(context)


def _keep(child: _Child) -> None:
    global _timer
    _kept.append(child)
    _timer = threading.Timer(_IDLE_SECONDS, _end_kept)
    _timer.daemon = True
    _timer.start()


def isolated(context: Context, batch: Batch, used: set[uses.Use]) -> Iterator[Any]:
    """As `attempts`, but up to the first item that ends the child. `used` gains the files that the items use."""
    for _ in range(_CRASH_TRIES):
        child, done = _child_for(context), 0
        try:
            for result in child.results(batch, used):
                done += 1
                yield result
        except _Ended as ended:
            if not ended.late:
                child.outlive()
            status, log = child.end(trace=ended.late)
            if done == len(batch.items):
                return
            if ended.late:
                yield Failure(f"it ran past the timeout of {batch.timeout:g} s", log)
                return
            batch = batch._replace(items=[batch.items[done]])
        except BaseException:
            child.end()
            raise
        else:
            _keep(child)
            return
    yield Failure(_death(status), log)


def _death(status: int) -> str:
    if status >= 0:
        return f"its process crashed, exiting with status {status}"
    name = signal.Signals(-status).name
    return (
        f"its process was killed by {name}, most likely for want of memory"
        if name == "SIGKILL"
        else f"its process crashed with {name}"
    )


def _write(channel: IO[bytes], value: object) -> None:
    channel.write(cloudpickle.dumps(value))
    channel.flush()


def _serve() -> None:
    orders, answers = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    faulthandler.enable()
    if sys.platform != "win32":
        faulthandler.register(signal.SIGUSR2, all_threads=False, chain=True)
    own, sending = os.getpid(), threading.Lock()

    def answer(kind: str, value: object = None) -> None:
        if os.getpid() == own:  # and not a fork that a run has made
            with sending:
                _write(answers, (kind, value))

    pickle.load(orders).enter()
    while orders.peek(1):
        batch: Batch = pickle.load(orders)
        compile_clock.on_change = None
        work = batch.loaded()
        answer("ready")
        compile_clock.on_change = lambda compiling: answer("compiling" if compiling else "compiled")
        with batch.surroundings(), uses.recording() as used:
            for result in attempts(work, batch.items, batch.node, batch.seconds):
                answer("result", cloudpickle.dumps((result, used)))
                used.clear()
        answer("done")
    os._exit(0)


if __name__ == "__main__":
    _serve()
