"""A results folder as named files, each written whole or not at all."""

import abc
import contextlib
import os
import socket
import uuid
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from moosweep._errors import InputError, StorageError
from moosweep._filelock import exclusive


class Location(abc.ABC):
    """Names are relative, with forward slashes. A missing file raises FileNotFoundError."""

    def __init__(self, shown: str, address: str) -> None:
        self.shown = shown
        self.address = address  # from which `locate` finds it again, in any process

    def __str__(self) -> str:
        return self.shown

    @abc.abstractmethod
    def sizes(self, folder: str) -> dict[str, int]:
        """The files directly in a folder, by name in order, hidden ones left out."""

    @abc.abstractmethod
    def subfolders(self, folder: str) -> list[str]:
        """The last parts of their names."""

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


def holder() -> dict[str, Any]:
    return {"host": socket.gethostname(), "pid": os.getpid()}


class Folder(Location):
    def __init__(self, path: Path) -> None:
        self.path = path.expanduser().absolute()
        super().__init__(str(path), str(self.path))

    def sizes(self, folder: str) -> dict[str, int]:
        found = {}
        with contextlib.suppress(FileNotFoundError, NotADirectoryError):
            for entry in os.scandir(self.path / folder):
                with contextlib.suppress(FileNotFoundError):
                    if entry.is_file() and not entry.name.startswith((".", "_")):
                        found[f"{folder}/{entry.name}"] = entry.stat().st_size
        return dict(sorted(found.items()))

    def subfolders(self, folder: str) -> list[str]:
        return [path.name for path in self.path.glob(f"{folder}/*/")]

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
                file.write_text("process {pid} on {host}".format(**holder()))
            for folder in ("runs", "scores", "failures", "references", "prepared"):
                for leftover in self.path.glob(f"{folder}/.moosweep-*.tmp"):
                    leftover.unlink()
            yield


def locate(out: str | Path) -> Location:
    text = str(out)
    if text.lower().startswith("s3://"):
        from moosweep._store.bucket import Bucket

        return Bucket(text)
    if "://" in text or text.lower().startswith("s3:/"):
        raise InputError(f"results go to a path or an s3:// address given as text, not to {text}")
    return Folder(Path(out))
