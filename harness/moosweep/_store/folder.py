"""A results folder on a disk, which other machines may share."""

import contextlib
import errno
import os
import socket
import stat
import uuid
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from moosweep._core.errors import InputError
from moosweep._store.lease import busy, holder
from moosweep._store.location import Location, Say
from moosweep._store.retries import retried
from moosweep._system.filelock import exclusive

_UNSUPPORTED = (errno.ENOSYS, errno.ENOLCK, errno.EOPNOTSUPP, errno.ENOTSUP, errno.EINVAL, 524)  # the last is NFS's


class Folder(Location):
    def __init__(self, path: Path) -> None:
        self.path = path.expanduser().absolute()
        super().__init__(str(path), str(self.path))

    def entries(self, folder: str) -> dict[str, int | None]:
        """A listing during a merge can miss both the old files and the new one, so two looks must agree."""
        path, before = self.path / folder, None
        while (names := _names_in(path)) != before:
            before = names
        found: dict[str, int | None] = {}
        for name in names:
            try:
                status = (path / name).stat()
            except FileNotFoundError:
                if (path / name).is_symlink() and not (path / name).exists():
                    continue
                raise
            found[name] = None if stat.S_ISDIR(status.st_mode) else status.st_size
        return found

    def seems_there(self, name: str) -> bool:
        with contextlib.suppress(FileNotFoundError, NotADirectoryError):
            return bool((self.path / name).stat())
        return False

    def open(self, name: str) -> Any:
        return (self.path / name).open("rb")

    def _remove(self, name: str) -> None:
        (self.path / name).unlink()

    def _put(self, name: str, data: bytes) -> None:
        target = self.path / name
        target.parent.mkdir(parents=True, exist_ok=True)
        # Readers of a Parquet dataset pass over names that start with a dot.
        temporary = target.with_name(f".moosweep-{uuid.uuid4().hex}.tmp")
        try:
            with temporary.open("wb") as file:
                file.write(data)
                file.flush()
                _sync(file.fileno())
            temporary.replace(target)
        except BaseException:
            with contextlib.suppress(OSError):
                temporary.unlink()
            raise
        if os.name == "posix":
            descriptor = os.open(target.parent, os.O_RDONLY)
            try:
                _sync(descriptor)
            finally:
                os.close(descriptor)

    @contextlib.contextmanager
    def lock(self, say: Say = lambda line: None) -> Iterator[None]:
        """The lease decides, since a shared disk's locks may be missing or hold on one machine only."""
        with contextlib.ExitStack() as stack:
            guard = self._locked_here(stack)
            stack.callback(_remove_if_empty, self.path / ".locks")
            stack.enter_context(self._leased(".locks", say, guard))
            for folder in ("runs", "scores", "failures", "references", "prepared", "journal", "trials", "tuned"):
                with contextlib.suppress(OSError):
                    for leftover in self.path.glob(f"{folder}/.moosweep-*.tmp"):
                        leftover.unlink()
            yield

    def _locked_here(self, stack: contextlib.ExitStack) -> str:
        """Take the system's lock, which spares a resume on this machine any wait. Returns its name, if there is one."""
        file = self.path / ".lock"

        def take() -> str | None:
            self.path.mkdir(parents=True, exist_ok=True)
            file.touch()
            status = file.stat()
            try:
                stack.enter_context(exclusive(file, wait=False))
            except BlockingIOError:
                return None
            except OSError as error:
                if error.errno in _UNSUPPORTED:
                    return ""
                raise
            return f"{_kernel()}:{status.st_dev}:{status.st_ino}"

        try:
            guard = retried(f"lock {self}", take)
        except OSError as error:
            cause = "it is a file" if self.path.is_file() else getattr(error.__cause__, "strerror", error)
            raise InputError(f"cannot use {self} as a results folder: {cause}") from None
        if guard is None:
            raise busy(self, self.read(".lock").decode(errors="replace") or "unknown")
        with contextlib.suppress(OSError):
            file.write_text(holder())
        return guard


def _names_in(path: Path) -> list[str]:
    with contextlib.suppress(FileNotFoundError, NotADirectoryError):
        return sorted(entry.name for entry in path.iterdir() if not entry.name.startswith((".", "_")))
    return []


def _sync(descriptor: int) -> None:
    try:
        os.fsync(descriptor)
    except OSError as error:
        if error.errno not in _UNSUPPORTED:
            raise


def _remove_if_empty(path: Path) -> None:
    with contextlib.suppress(OSError):
        path.rmdir()


def _kernel() -> str:
    """What all processes that share file locks have in common."""
    with contextlib.suppress(OSError):
        return Path("/proc/sys/kernel/random/boot_id").read_text().strip()
    return socket.gethostname()
