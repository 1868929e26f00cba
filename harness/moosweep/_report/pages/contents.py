"""Which files of a report's folder are the report's own, so that no other is ever replaced or removed."""

import hashlib
import json
import re
from collections.abc import Mapping
from typing import Any

from moosweep._core.errors import InputError
from moosweep._store.documents import write_json
from moosweep._store.location import Location

_LIST = "contents.json"
_BESIDE_THE_PAGE = r"(figures|tables)/[\w.-]+"


def _digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()[:16]


class Contents:
    """A file is the report's own if the folder's list names it, with its present digest or with none.

    Attributes:
        notes: what the earlier report's writer noted beside its files.
    """

    def __init__(self, location: Location, prefix: str) -> None:
        self._location, self._prefix = location, prefix
        self._known: dict[str, str | None] = {}
        self.notes: dict[str, Any] = {}
        self._unlisted = False
        self._in_place: dict[str, bytes] = {}
        if (stored := self._read(_LIST)) is None:
            return
        try:
            self.notes = dict(json.loads(stored))
            del self.notes["format"]
            digests = self.notes.pop("digests", {})
            self._known = {str(name): digests.get(name) for name in self.notes.pop("files")}
        except (ValueError, KeyError, TypeError, AttributeError):
            raise self._in_the_way(_LIST) from None

    def _read(self, name: str) -> bytes | None:
        try:
            return self._location.read(self._prefix + name)
        except FileNotFoundError:
            return None
        except OSError as error:
            if isinstance(error, PermissionError) or isinstance(error.__cause__, IsADirectoryError):
                raise self._in_the_way(name) from None
            raise

    def _in_the_way(self, name: str) -> InputError:
        cause = "has been changed since moosweep wrote it" if name in self._known else "is not from a moosweep report"
        return InputError(
            f"{self._location}/{self._prefix}{name} {cause}, and would be overwritten. Nothing was written; "
            "move it away, or give another folder with --out"
        )

    def adopt_unfinished(self, name: str, start: str) -> None:
        """A report that stopped before its list is known by how one file starts. Its tables and figures may go."""
        self._unlisted = not self._known and (self._read(name) or b"").startswith(start.encode())

    def _is_own(self, name: str, stored: bytes) -> bool:
        return name in self._known and self._known[name] in (None, _digest(stored))

    def intact(self, name: str) -> bytes | None:
        """A file of the earlier report, if it is known to be as that wrote it."""
        stored = self._read(name)
        if stored is None or self._known.get(name) != _digest(stored):
            return None
        self._in_place[name] = stored
        return stored

    def check(self, name: str, content: bytes | None = None) -> None:
        """Raises InputError if writing this file would destroy someone else's."""
        if self._unlisted and re.fullmatch(_BESIDE_THE_PAGE, name):
            return
        stored = self._in_place.get(name) or self._read(name)
        if content is not None and stored == content:
            self._in_place[name] = content
        elif stored is not None and not self._is_own(name, stored):
            raise self._in_the_way(name)

    def replace(self, files: Mapping[str, bytes], **notes: Any) -> list[str]:
        """Write files that were checked, and remove the earlier report's others. Returns the names of those."""
        stale = [
            name
            for name in sorted(self._known.keys() - files.keys())
            if re.fullmatch(_BESIDE_THE_PAGE, name)
            and (stored := self._read(name)) is not None
            and self._is_own(name, stored)
        ]
        # Listed first, so that the files of an interrupted report are known to the next.
        write_json(self._location, self._prefix + _LIST, {"files": sorted([*files, *stale])})
        for name, content in files.items():
            if self._in_place.get(name) != content:
                self._location.write(self._prefix + name, content)
        for name in stale:
            self._location.delete(self._prefix + name)
        digests = {name: _digest(files[name]) for name in sorted(files)}
        write_json(self._location, self._prefix + _LIST, {"files": list(digests), "digests": digests, **notes})
        return stale
