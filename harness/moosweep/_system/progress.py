"""Progress on standard error: a bar on a terminal or in a notebook, and a line now and then in a log."""

import contextlib
import sys
import time
from collections.abc import Iterator

from rich.console import Console

from moosweep._system.bars import Bar, NotebookBar, Standing, in_notebook, terminal_bar
from moosweep._system.terminal import fitted
from moosweep._system.wording import counted

_LINE_EVERY = 15.0


class Progress:
    def __init__(self, shown: bool = True) -> None:
        self._shown, self._notebook = shown, in_notebook()
        self._console = Console(
            stderr=not self._notebook,  # which a notebook would show in red
            quiet=not shown,
            markup=False,
            highlight=False,
            emoji=False,
            soft_wrap=True,
            force_jupyter=False,
        )
        self._bar: Bar | None = None
        self._title, self._total, self._done, self._failed = "", 0, 0, 0
        self._printed, self._part, self._inside = 0.0, 0.0, ""

    def say(self, message: str) -> None:
        hidden = self._bar and not self._notebook  # a terminal's bar takes the place of standard error
        self._console.print(fitted(message, sys.__stderr__ if hidden and sys.__stderr__ else sys.stderr))

    @property
    def _standing(self) -> Standing:
        return Standing(self._title + self._failures(), self._done, self._total, self._part, self._inside)

    @contextlib.contextmanager
    def stage(self, title: str, total: int, unit: str) -> Iterator[None]:
        self._title, self._total, self._done, self._failed = title, total, 0, 0
        self._part, self._inside = 0.0, ""
        start = self._printed = time.monotonic()
        with contextlib.ExitStack() as stack:
            if total and self._shown and self._notebook:
                self._bar = NotebookBar(self._standing)
            elif total and self._shown and sys.stderr.isatty():
                self._bar = stack.enter_context(terminal_bar(self._console, self._standing))
            bar = self._bar
            stack.callback(setattr, self, "_bar", None)
            yield
        words = f"{title}: {counted(self._total, unit)} in {time.monotonic() - start:.1f} s{self._failures()}"
        if isinstance(bar, NotebookBar):
            bar.end(self._standing, words)
        elif self._total:
            self.say(words)

    def shorten(self, units: int) -> None:
        """These turn out not to be needed."""
        self._total -= units

    def under_way(self, part: float, words: str) -> None:
        """How much of the unfinished units is done, as a number of units and in words."""
        self._part, self._inside = part, words
        self.advance(0)

    def advance(self, done: int, failed: int = 0) -> None:
        self._done, self._failed = self._done + done, self._failed + failed
        if self._bar:
            self._bar(self._standing)
        elif time.monotonic() - self._printed > _LINE_EVERY:
            self._printed, inside = time.monotonic(), self._inside and f"; {self._inside}"
            self.say(f"{self._title}: {self._done:,} of {self._total:,}{self._failures()}{inside}")

    def _failures(self) -> str:
        return f", {self._failed:,} failed" if self._failed else ""
