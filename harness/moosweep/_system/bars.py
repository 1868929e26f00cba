"""A progress bar on a terminal, or in a notebook."""

import contextlib
import html
import sys
import time
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

from rich import progress
from rich.console import Console

_REFRESH = 4  # times a second


class Standing(NamedTuple):
    """`part` is how much of the unfinished units is done, and `inside` says it in words."""

    title: str
    done: int
    total: int
    part: float = 0.0
    inside: str = ""


Bar = Callable[[Standing], None]


def in_notebook() -> bool:
    ipython = sys.modules.get("IPython")
    return hasattr(ipython and ipython.get_ipython(), "kernel")


@contextlib.contextmanager
def terminal_bar(console: Console, start: Standing) -> Iterator[Bar]:
    columns = [
        progress.TextColumn("{task.description}", markup=False),
        progress.BarColumn(),
        progress.TextColumn("{task.fields[done]}/{task.total}", "progress.download"),
        progress.TimeRemainingColumn(),
        progress.TextColumn("{task.fields[inside]}", markup=False),
    ]
    with progress.Progress(*columns, console=console, transient=True, refresh_per_second=_REFRESH) as bar:
        task = bar.add_task(start.title, total=start.total, done=0, inside="")
        yield lambda now: bar.update(
            task,
            total=now.total,
            completed=now.done + now.part,
            description=now.title,
            done=now.done,
            inside=now.inside,
        )


def _shown(now: Standing, ending: str = "") -> dict[str, str]:
    words = ending or f"{now.title}: {now.done:,} of {now.total:,}{now.inside and f'; {now.inside}'}"
    bar = f'<progress value="{now.done + now.part:g}" max="{max(now.total, 1)}" style="width: 16em"></progress>'
    return {
        "text/plain": words,
        "text/html": f'<div class="tex2jax_ignore mathjax_ignore">{bar} {html.escape(words)}</div>',
    }


class NotebookBar:
    """Plain HTML, which needs no widgets. It stays when it is done."""

    def __init__(self, start: Standing) -> None:
        self._handle: Any = sys.modules["IPython"].display.display(_shown(start), raw=True, display_id=True)
        self._drawn = time.monotonic()

    def __call__(self, now: Standing) -> None:
        if time.monotonic() - self._drawn > 1 / _REFRESH:
            self._drawn = time.monotonic()
            self._handle.update(_shown(now), raw=True)

    def end(self, now: Standing, words: str) -> None:
        self._handle.update(_shown(now, words), raw=True)
