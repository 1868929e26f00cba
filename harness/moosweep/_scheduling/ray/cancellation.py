"""Cancelling a sweep's tasks from a Ray that goes on after it.

`ray.cancel`, forced or not, aborts the caller's process if the task finishes at the same moment. So the driver puts up
a sign, which is an actor with the sweep's name, and the tasks look for it.
"""

import contextlib
import signal
import sys
import threading
from collections.abc import Iterator, Sequence
from typing import Any

_LOOK_EVERY = 1.0


class SweepStoppedError(KeyboardInterrupt):
    """Raised in a task whose sweep has been stopped."""


class _Sign:
    def outlast(self, tasks: Sequence[Any]) -> None:
        import ray

        ray.wait(list(tasks), num_returns=len(tasks), fetch_local=False)


def cancel_tasks(key: str, tasks: Sequence[Any]) -> None:
    """Returns at once. Ray removes the sign when its one call has ended."""
    import ray

    ray.remote(num_cpus=0)(_Sign).options(name=f"moosweep-{key}").remote().outlast.remote(tasks)


def _is_cancelled(key: str) -> bool:
    import ray

    with contextlib.suppress(ValueError):
        return ray.get_actor(f"moosweep-{key}") is not None
    return False


@contextlib.contextmanager
def cancellable(key: str) -> Iterator[None]:
    """For a worker's main thread. A signal also wakes a run that waits for a program, and Ray blocks SIGINT there."""
    if _is_cancelled(key):
        raise SweepStoppedError
    if sys.platform == "win32":
        yield
        return
    done, cancelled, main = threading.Event(), threading.Event(), threading.get_ident()

    def watch() -> None:
        while not done.wait(_LOOK_EVERY):
            if _is_cancelled(key):
                cancelled.set()
                signal.pthread_kill(main, signal.SIGURG)  # which is ignored if it comes too late
                return

    def interrupt(number: int, frame: object) -> None:
        if cancelled.is_set() and not done.is_set():
            raise SweepStoppedError

    before = signal.signal(signal.SIGURG, interrupt)
    try:
        threading.Thread(target=watch, daemon=True).start()
        yield
    finally:
        done.set()
        signal.signal(signal.SIGURG, before or signal.SIG_DFL)
