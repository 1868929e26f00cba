"""A results folder as named files, each written whole or not at all."""

import abc
import contextlib
import json
import os
import socket
import threading
import time
import uuid
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from moosweep._errors import InputError, StorageError
from moosweep._filelock import exclusive


class Location(abc.ABC):
    """Names are relative, with forward slashes. A missing file raises FileNotFoundError."""

    def __init__(self, shown: str) -> None:
        self.shown = shown

    def __str__(self) -> str:
        return self.shown

    @abc.abstractmethod
    def sizes(self, folder: str) -> dict[str, int]:
        """The files directly in a folder, by name in order, hidden ones left out."""

    @abc.abstractmethod
    def open(self, name: str) -> Any:
        """A seekable binary file."""

    @abc.abstractmethod
    def delete(self, name: str) -> None: ...

    @abc.abstractmethod
    def _put(self, name: str, data: bytes) -> None: ...

    @abc.abstractmethod
    def lock(self) -> contextlib.AbstractContextManager[None]:
        """Be the only writer, or raise InputError. The lock of a writer that has died does not count."""

    def read(self, name: str) -> bytes:
        with self.open(name) as file:
            return bytes(file.read())

    def write(self, name: str, data: bytes) -> None:
        try:
            self._put(name, data)
        except OSError as error:
            raise StorageError(
                f"could not write {self}/{name}: {error.strerror or error}. What was stored before is safe; "
                "once that is put right, run the same command to go on"
            ) from error

    def _busy(self, holder: str) -> InputError:
        return InputError(f"another moosweep ({holder}) is writing to {self}; wait for it to end, or use another --out")


def _holder() -> dict[str, Any]:
    return {"host": socket.gethostname(), "pid": os.getpid()}


class Folder(Location):
    def __init__(self, path: Path) -> None:
        super().__init__(str(path))
        self.path = path.expanduser().absolute()

    def sizes(self, folder: str) -> dict[str, int]:
        found = {}
        with contextlib.suppress(FileNotFoundError, NotADirectoryError):
            for entry in os.scandir(self.path / folder):
                with contextlib.suppress(FileNotFoundError):
                    if entry.is_file() and not entry.name.startswith((".", "_")):
                        found[f"{folder}/{entry.name}"] = entry.stat().st_size
        return dict(sorted(found.items()))

    def open(self, name: str) -> Any:
        try:
            return (self.path / name).open("rb")
        except NotADirectoryError as error:
            raise FileNotFoundError(name) from error

    def delete(self, name: str) -> None:
        (self.path / name).unlink(missing_ok=True)

    def _put(self, name: str, data: bytes) -> None:
        target = self.path / name
        target.parent.mkdir(parents=True, exist_ok=True)
        # Readers of a Parquet dataset pass over names that start with a dot.
        temporary = target.with_name(f".moosweep-{uuid.uuid4().hex}.tmp")
        try:
            with temporary.open("wb") as file:
                file.write(data)
                file.flush()
                os.fsync(file.fileno())
            temporary.replace(target)
        finally:
            temporary.unlink(missing_ok=True)
        if os.name == "posix":
            descriptor = os.open(target.parent, os.O_RDONLY)
            try:
                os.fsync(descriptor)
            finally:
                os.close(descriptor)

    @contextlib.contextmanager
    def lock(self) -> Iterator[None]:
        file = self.path / ".lock"
        with contextlib.ExitStack() as stack:
            try:
                self.path.mkdir(parents=True, exist_ok=True)
                stack.enter_context(exclusive(file, wait=False))
            except BlockingIOError:
                raise self._busy(file.read_text(errors="replace") or "unknown") from None
            except OSError as error:
                cause = "it is a file" if self.path.is_file() else error.strerror
                raise InputError(f"cannot use {self} as a results folder: {cause}") from None
            with contextlib.suppress(OSError):
                file.write_text("process {pid} on {host}".format(**_holder()))
            for folder in ("runs", "scores", "failures", "references", "prepared"):
                for leftover in self.path.glob(f"{folder}/.moosweep-*.tmp"):
                    leftover.unlink()
            yield


class Bucket(Location):
    """S3, where one object is written atomically and listings are consistent, but nothing can be locked.

    So each writer keeps a lease of its own alive, and stands back if it sees another live one.
    """

    BEAT, LEASE = 2.0, 12.0

    def __init__(self, uri: str) -> None:
        from pyarrow import ArrowException, fs

        super().__init__(uri.partition("?")[0].rstrip("/"))
        try:
            self.files, root = fs.FileSystem.from_uri(uri)
        except (ArrowException, OSError) as error:
            raise InputError(f"cannot open {self}: {error}") from None
        self.uri, self.root, self._lease = uri, root.rstrip("/"), ""

    def _listing(self, folder: str) -> list[Any]:
        from pyarrow import fs

        try:
            infos = self.files.get_file_info(fs.FileSelector(f"{self.root}/{folder}", allow_not_found=True))
        except OSError as error:
            raise StorageError(f"could not list {self}/{folder}: {error}") from error
        return sorted((info for info in infos if info.is_file), key=lambda info: info.base_name)

    def sizes(self, folder: str) -> dict[str, int]:
        return {
            f"{folder}/{info.base_name}": info.size for info in self._listing(folder) if info.base_name[0] not in "._"
        }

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
        self.write(self._lease, json.dumps({**_holder(), "beat": time.time()}).encode())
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


def locate(out: str | Path) -> Location:
    text = str(out)
    if text.lower().startswith("s3://"):
        return Bucket(text)
    if "://" in text or text.lower().startswith("s3:/"):
        raise InputError(f"results go to a path or an s3:// address given as text, not to {text}")
    return Folder(Path(out))
