"""Turning drawings into files, which is most of a report's time, in several processes at once.

The children are plain subprocesses: multiprocessing would run a user's script again in each of them.
"""

import contextlib
import gc
import pickle
import subprocess
import sys
import threading
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass

import matplotlib as mpl
from matplotlib.figure import Figure

from moosweep._core.errors import StorageError
from moosweep._report.figures.drawing import Drawing, user_settings
from moosweep._report.figures.style import rendered

KINDS = ("png", "pdf")


@dataclass(frozen=True)
class Rendering:
    files: list[bytes]  # one of each of KINDS
    inches: float  # of its width
    explanations: list[str]


def rendering_of(figure: Figure) -> Rendering:
    return Rendering(rendered(figure, KINDS), float(figure.get_figwidth()), getattr(figure, "explanations", []))


def finished(rendering: Rendering) -> Future[Rendering]:
    done: Future[Rendering] = Future()
    done.set_result(rendering)
    return done


class Renderer(contextlib.ExitStack):
    """With no `children`, figures are drawn in this process. A child starts only when all others are busy."""

    def __init__(self, children: int) -> None:
        super().__init__()
        self._own = threading.local()  # each thread talks to one child
        self._children = self.enter_context(contextlib.ExitStack())
        self._threads = ThreadPoolExecutor(children) if children else None
        if self._threads:
            self.callback(self._threads.shutdown, cancel_futures=True)

    def render(self, drawing: Drawing, keep: Callable[[Rendering], Rendering]) -> Future[Rendering]:
        """What `keep` returns for the figure."""
        if self._threads is None:
            return finished(keep(rendering_of(drawing.figure())))
        order = pickle.dumps((drawing, user_settings()))
        return self._threads.submit(lambda: keep(self._ask(order)))

    def _start(self) -> subprocess.Popen[bytes]:
        command = [sys.executable, "-P", "-c", f"import {__name__} as rendering; rendering.serve()"]
        child = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, start_new_session=True)
        self._children.callback(_end, child)
        return child

    def _ask(self, order: bytes) -> Rendering:
        child = self._own.child = getattr(self._own, "child", None) or self._start()
        assert child.stdin and child.stdout
        try:
            child.stdin.write(order)
            child.stdin.flush()
            answer: Rendering = pickle.load(child.stdout)
        except (OSError, EOFError, pickle.UnpicklingError) as error:
            raise StorageError("could not write the figures: a process that draws them has ended") from error
        return answer


def _end(child: subprocess.Popen[bytes]) -> None:
    child.kill()
    with contextlib.suppress(OSError):
        child.communicate()


def serve() -> None:
    """Until its input closes, so also when the parent is killed."""
    answers, sys.stdout = sys.stdout.buffer, sys.stderr
    gc.disable()  # a figure is thousands of objects that all live until it is done
    gc.freeze()
    with contextlib.suppress(EOFError, BrokenPipeError):
        while True:
            drawing, settings = pickle.load(sys.stdin.buffer)
            with mpl.rc_context(settings):
                pickle.dump(rendering_of(drawing.figure()), answers)
            answers.flush()
            gc.collect()
