"""Ctrl-C and SIGTERM as a request that the driver takes up between two steps, never inside a write."""

import signal
import threading
from typing import Any, Self


class Interrupts:
    def __init__(self) -> None:
        self._asked = False
        self._before: dict[int, Any] = {}

    def __enter__(self) -> Self:
        if threading.current_thread() is threading.main_thread():
            self._before = {number: signal.signal(number, self._ask) for number in (signal.SIGINT, signal.SIGTERM)}
        return self

    def __exit__(self, *error: object) -> None:
        for number, handler in self._before.items():
            signal.signal(number, handler or signal.SIG_DFL)

    def _ask(self, number: int, frame: object) -> None:
        self._asked = True

    def check(self) -> None:
        if self._before and signal.getsignal(signal.SIGTERM) != self._ask:  # Ray sets its own as it starts
            signal.signal(signal.SIGTERM, self._ask)
        if self._asked:
            raise KeyboardInterrupt
