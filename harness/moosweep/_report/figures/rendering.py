"""Turning figures into files, which is most of a report's time, in several processes at once.

The children are plain subprocesses: multiprocessing would run a user's script again in each of them.
"""

import contextlib
import pickle
import queue
import subprocess
import sys
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor

import matplotlib as mpl
from matplotlib.figure import Figure

from moosweep._core.errors import StorageError
from moosweep._report.figures.style import rendered
from moosweep._system.overrides import garbage_kept

KINDS = ("png", "pdf")
Keep = Callable[[list[bytes]], str]


class Renderer(contextlib.ExitStack):
    """With no `children`, figures are rendered in this process."""

    def __init__(self, children: int) -> None:
        super().__init__()
        self._idle: queue.SimpleQueue[subprocess.Popen[bytes]] = queue.SimpleQueue()
        for _ in range(children):
            command = [sys.executable, "-P", "-m", __name__]
            child = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, start_new_session=True)
            self.callback(_end, child)
            self._idle.put(child)
        self._threads = self.enter_context(ThreadPoolExecutor(children)) if children else None

    def render(self, figure: Figure, keep: Keep) -> Future[str]:
        """What `keep` returns for the figure's files, one of each of KINDS. Waits until a child is free."""
        if self._threads is None:
            done: Future[str] = Future()
            done.set_result(keep(rendered(figure, KINDS)))
            return done
        settings = {key: mpl.rcParams[key] for key in mpl.rcParams if key != "backend"}
        return self._threads.submit(self._ask, pickled((figure, settings)), self._idle.get(), keep)

    def _ask(self, order: bytes, child: subprocess.Popen[bytes], keep: Keep) -> str:
        assert child.stdin and child.stdout
        try:
            child.stdin.write(order)
            child.stdin.flush()
            files = pickle.load(child.stdout)
        except (OSError, EOFError, pickle.UnpicklingError) as error:
            raise StorageError("could not write the figures: a process that draws them has ended") from error
        finally:
            self._idle.put(child)
        return keep(files)


def pickled(drawing: object) -> bytes:
    """Collecting a dead transform changes a dictionary of its live children, which Matplotlib may be walking."""
    with garbage_kept():
        return pickle.dumps(drawing)


def _end(child: subprocess.Popen[bytes]) -> None:
    child.kill()
    with contextlib.suppress(OSError):
        child.communicate()


def _serve() -> None:
    """Until its input closes, so also when the parent is killed."""
    answers, sys.stdout = sys.stdout.buffer, sys.stderr
    with contextlib.suppress(EOFError, BrokenPipeError):
        while True:
            figure, settings = pickle.load(sys.stdin.buffer)
            with mpl.rc_context(settings):
                pickle.dump(rendered(figure, KINDS), answers)
            answers.flush()


if __name__ == "__main__":
    _serve()
