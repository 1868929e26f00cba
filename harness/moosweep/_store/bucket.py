"""A results folder in S3."""

import contextlib
import json
import os
import socket
import threading
import time
import uuid
from collections.abc import Iterator
from typing import Any

from pyarrow import ArrowException, fs

from moosweep._errors import InputError, StorageError
from moosweep._store.location import Location, holder


class Bucket(Location):
    """S3, where one object is written atomically and listings are consistent, but nothing can be locked.

    So each writer keeps a lease of its own alive, and stands back if it sees another live one.
    """

    BEAT, LEASE = 2.0, 12.0

    def __init__(self, uri: str) -> None:
        super().__init__(uri.partition("?")[0].rstrip("/"), uri)
        try:
            self.files, root = fs.FileSystem.from_uri(uri)
        except (ArrowException, OSError) as error:
            raise InputError(f"cannot open {self}: {error}") from None
        self.root, self._lease = root.rstrip("/"), ""

    def _listing(self, folder: str) -> list[Any]:
        try:
            infos = self.files.get_file_info(fs.FileSelector(f"{self.root}/{folder}", allow_not_found=True))
        except OSError as error:
            raise StorageError(f"could not list {self}/{folder}: {error}") from error
        return sorted(infos, key=lambda info: info.base_name)

    def sizes(self, folder: str) -> dict[str, int]:
        files = [info for info in self._listing(folder) if info.is_file and info.base_name[0] not in "._"]
        return {f"{folder}/{info.base_name}": info.size for info in files}

    def subfolders(self, folder: str) -> list[str]:
        return [info.base_name for info in self._listing(folder) if not info.is_file]

    def open(self, name: str) -> Any:
        try:
            return self.files.open_input_file(f"{self.root}/{name}")
        except FileNotFoundError:
            raise
        except OSError as error:
            raise StorageError(f"could not read {self}/{name}: {error}") from error

    def delete(self, name: str) -> None:
        with contextlib.suppress(FileNotFoundError):
            self.files.delete_file(f"{self.root}/{name}")

    def _put(self, name: str, data: bytes) -> None:
        if self._lease and name != self._lease and time.time() - self._renewed > self.LEASE / 2:
            self._confirm_lease()
        with self.files.open_output_stream(f"{self.root}/{name}", compression=None) as file:
            file.write(data)

    def _renew(self) -> None:
        self.write(self._lease, json.dumps({**holder(), "beat": time.time()}).encode())
        self._renewed = time.time()

    def _confirm_lease(self) -> None:
        """After a long pause, another writer may have taken this one for dead."""
        if self._lease not in self.sizes("locks"):
            raise OSError("another moosweep took over while this one was paused")
        self._renew()

    def _rivals(self) -> dict[str, Any]:
        leases = {}
        for name in self.sizes("locks").keys() - {self._lease}:
            with contextlib.suppress(FileNotFoundError, ValueError):
                leases[name] = json.loads(self.read(name))
        return leases

    def _outlast_rivals(self) -> None:
        """A lease is live if it changes. No two clocks are compared."""
        first, deadline = self._rivals(), time.monotonic() + self.LEASE
        watched = {name: lease for name, lease in first.items() if not _known_dead(lease)}
        while watched and time.monotonic() < deadline:
            time.sleep(self.BEAT / 4)
            now = self._rivals()
            watched = {name: lease for name, lease in watched.items() if name in now}
            for name, lease in watched.items():
                if now[name] != lease:
                    raise self._busy("process {pid} on {host}".format(**lease))
        for name in first:
            self.delete(name)

    @contextlib.contextmanager
    def lock(self) -> Iterator[None]:
        self._lease, done = f"locks/{uuid.uuid4().hex}.json", threading.Event()

        def beat() -> None:
            while not done.wait(self.BEAT):
                with contextlib.suppress(OSError):
                    self._confirm_lease()

        try:
            self._renew()
        except StorageError as error:
            self._lease = ""
            raise InputError(f"cannot use {self} as a results folder: {error.__cause__}") from None
        heart = threading.Thread(target=beat, daemon=True)
        heart.start()
        try:
            self._outlast_rivals()
            yield
        finally:
            done.set()
            heart.join()
            with contextlib.suppress(OSError):
                self.delete(self._lease)
            self._lease = ""


def _known_dead(lease: dict[str, Any]) -> bool:
    if os.name != "posix" or lease["host"] != socket.gethostname():
        return False
    try:
        os.kill(lease["pid"], 0)
    except OSError as error:
        return isinstance(error, ProcessLookupError)
    return False
