"""One writer at a time where nothing can be locked.

Each writer keeps a file of its own changing, and stands back if it sees another one change. No two clocks are compared,
and neither a host's name nor a process id counts, since containers share both.
"""

import contextlib
import json
import os
import re
import socket
import threading
import time
import uuid
from collections.abc import Callable
from typing import Any, Protocol, Self

from moosweep._core.errors import InputError, StorageError
from moosweep._store.retries import failure

BEAT, TERM = 2.0, 12.0  # seconds between renewals, and without one until a writer counts as dead
_NAME = re.compile(r".*/[0-9a-f]{32}\.json")


class _Files(Protocol):
    def sizes(self, folder: str) -> dict[str, int]: ...
    def has(self, name: str) -> bool: ...
    def read(self, name: str) -> bytes: ...
    def write(self, name: str, data: bytes) -> None: ...
    def delete(self, name: str) -> None: ...


def holder(lease: dict[str, Any] | None = None) -> str:
    """A writer in words, by default this one."""
    return "process {pid} on {host}".format(**lease or _own())


def _own() -> dict[str, Any]:
    return {"host": socket.gethostname(), "pid": os.getpid()}


class Lease:
    """`guard` names a lock that this writer holds, so that any other lease under the same lock is a dead one."""

    def __init__(self, location: _Files, folder: str, say: Callable[[str], None], guard: str = "") -> None:
        self._location, self._folder, self._say, self._guard = location, folder, say, guard
        self.name = f"{folder}/{uuid.uuid4().hex}.json"
        self._done, self._renewing = threading.Event(), threading.Lock()
        self._heart = threading.Thread(target=self._beat, daemon=True)
        self._renewed = time.time()  # a monotonic clock stands still while a machine sleeps
        self._won = self._lost = False

    def __enter__(self) -> Self:
        try:
            self._renew()
        except StorageError as error:
            cause = getattr(error.__cause__, "strerror", None) or error.__cause__
            raise InputError(f"cannot use {self._location} as a results folder: {cause}") from None
        self._heart.start()
        try:
            self._outlast_rivals()
        except BaseException:
            self.__exit__()
            raise
        self._won = True
        return self

    def __exit__(self, *error: object) -> None:
        self._done.set()
        self._heart.join()
        with contextlib.suppress(OSError):
            self._location.delete(self.name)

    def confirm(self) -> None:
        """Called before each change. After a long pause, another writer may have taken this one for dead."""
        if self._lost or self._paused():
            self._keep()

    def _paused(self) -> bool:
        return time.time() - self._renewed > TERM / 2

    def _renew(self) -> None:
        self._location.write(self.name, json.dumps({**_own(), "beat": time.time(), "guard": self._guard}).encode())

    def _keep(self) -> None:
        with self._renewing:
            start = time.time()
            self._lost = self._lost or not self._location.has(self.name)
            if not self._lost:
                self._renew()
                # A rival may have removed the lease between those two steps.
                self._lost = self._won and self._paused() and bool(self._rivals())
            if self._lost:
                raise failure(f"write to {self._location}", "another moosweep took over while this one was paused")
            self._renewed = start

    def _beat(self) -> None:
        while not self._done.wait(BEAT):
            with contextlib.suppress(OSError):
                self._keep()

    def _rivals(self) -> dict[str, dict[str, Any]]:
        leases = {}
        for name in self._location.sizes(self._folder):
            if name != self.name and _NAME.fullmatch(name):
                with contextlib.suppress(FileNotFoundError, ValueError):
                    leases[name] = json.loads(self._location.read(name))
        return leases

    def _outlast_rivals(self) -> None:
        first, deadline = self._rivals(), time.monotonic() + TERM
        watched = {name: lease for name, lease in first.items() if not self._guard or lease.get("guard") != self._guard}
        for lease in watched.values():
            self._say(f"Waiting up to {TERM:g} s to see whether {holder(lease)} still writes to {self._location}")
        while watched:
            time.sleep(BEAT / 4)
            last_look, now = time.monotonic() > deadline, self._rivals()
            watched = {name: lease for name, lease in watched.items() if name in now}
            for name, lease in watched.items():
                if now[name] != lease:
                    raise busy(self._location, holder(lease))
            if last_look:
                break
        for name in first:
            self._location.delete(name)


def busy(location: object, writer: str) -> InputError:
    return InputError(f"another moosweep ({writer}) is writing to {location}; wait for it to end, or use another --out")
