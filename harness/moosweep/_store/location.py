"""A results folder as named files, each written whole or not at all, on a store that may fail for a while."""

import abc
import contextlib
import errno
import os
from collections.abc import Callable, Iterator
from typing import Any

from moosweep._store.lease import Lease
from moosweep._store.retries import retried

Say = Callable[[str], None]


class Location(abc.ABC):
    """Names are relative, with forward slashes. An error is retried, and raises StorageError if it lasts."""

    def __init__(self, shown: str, address: str) -> None:
        self.shown = shown
        self.address = address  # from which `locate` finds it again, in any process; it may hold a secret
        self._lease: Lease | None = None

    def __str__(self) -> str:
        return self.shown

    def argument(self, place: str = "") -> str:
        """This folder, or one inside it, as a command would be given it."""
        return f"{self}/{place}" if place else self.shown

    @abc.abstractmethod
    def entries(self, folder: str) -> dict[str, int | None]:
        """The size of each file by the last part of its name, and None for a folder. Hidden ones are left out.

        Nothing is retried.
        """

    @abc.abstractmethod
    def seems_there(self, name: str) -> bool:
        """One look, which is not retried."""

    @abc.abstractmethod
    def open(self, name: str) -> Any:
        """A seekable binary file, for reading a part of it. Nothing is retried, so an error here shows nothing."""

    @abc.abstractmethod
    def _put(self, name: str, data: bytes) -> None: ...

    @abc.abstractmethod
    def _remove(self, name: str) -> None: ...

    @abc.abstractmethod
    def lock(self, say: Say = lambda line: None) -> contextlib.AbstractContextManager[None]:
        """Be the only writer, or raise InputError. The lock of a writer that has died does not count."""

    def _listing(self, folder: str) -> list[tuple[str, int | None]]:
        return sorted(retried(f"list {self}/{folder}", lambda: self.entries(folder), PermissionError).items())

    def sizes(self, folder: str) -> dict[str, int]:
        """The files directly in a folder, by name in order."""
        return {f"{folder}/{name}": size for name, size in self._listing(folder) if size is not None}

    def subfolders(self, folder: str) -> list[str]:
        """The last parts of their names."""
        return [name for name, size in self._listing(folder) if size is None]

    def has(self, name: str) -> bool:
        """A file is missing only if a second look agrees."""
        return retried(f"read {self}/{name}", lambda: self.seems_there(name) or self.seems_there(name))

    def read(self, name: str) -> bytes:
        """Raises FileNotFoundError only if a second look agrees."""

        def fetch() -> bytes | None:
            with self._unless_missing(name), self.open(name) as file:
                return bytes(file.read())
            return None

        if (data := retried(f"read {self}/{name}", fetch, PermissionError)) is None:
            raise FileNotFoundError(errno.ENOENT, os.strerror(errno.ENOENT), f"{self}/{name}")
        return data

    def write(self, name: str, data: bytes) -> None:
        def put() -> None:
            self._confirm_lease(name)
            self._put(name, data)

        retried(f"write {self}/{name}", put)

    def delete(self, name: str) -> None:
        def remove() -> None:
            self._confirm_lease(name)
            with self._unless_missing(name):
                self._remove(name)

        retried(f"delete {self}/{name}", remove)

    @contextlib.contextmanager
    def _unless_missing(self, name: str) -> Iterator[None]:
        try:
            yield
        except (FileNotFoundError, NotADirectoryError):
            if self.seems_there(name):
                raise

    def _confirm_lease(self, name: str) -> None:
        if self._lease and name != self._lease.name:
            self._lease.confirm()

    @contextlib.contextmanager
    def _leased(self, folder: str, say: Say, guard: str = "") -> Iterator[None]:
        with Lease(self, folder, say, guard) as self._lease:
            try:
                yield
            finally:
                self._lease = None
