"""The JSON files of a results folder: the resolved sweep, the imported runs and the prepared data."""

import json
from dataclasses import asdict, dataclass, field
from typing import Any

from moosweep._core.errors import InputError
from moosweep._store.location import Location

FORMAT = 1
MANIFEST, IMPORTS, LEDGER = "moosweep.json", "imports.json", "ids.json"
Manifest = dict[str, Any]


class NewerFormatError(InputError):
    def __init__(self, what: str, version: int) -> None:
        super().__init__(
            f"{what} has format version {version}, and this moosweep reads up to {FORMAT}; upgrade moosweep"
        )


def read_json(location: Location, name: str) -> dict[str, Any] | None:
    for _ in range(2):  # bytes can be garbled on their way
        try:
            data = json.loads(location.read(name))
            version = int(data["format"])
        except FileNotFoundError:
            return None
        except (ValueError, KeyError, TypeError):
            continue
        if version > FORMAT:
            raise NewerFormatError(f"{location}/{name}", version)
        return dict(data)
    raise InputError(f"{location}/{name} is damaged")


def read_rebuildable(location: Location, name: str) -> dict[str, Any] | None:
    """A file that the next run writes anew, so that a damaged one is as good as none."""
    try:
        return read_json(location, name)
    except NewerFormatError:
        raise
    except InputError:
        return None


def write_json(location: Location, name: str, data: dict[str, Any]) -> None:
    location.write(name, json.dumps({"format": FORMAT, **data}, indent=1).encode())


def read_prepared(location: Location, key: str) -> dict[str, Any] | None:
    return read_rebuildable(location, f"prepared/{key}.json")


def write_prepared(location: Location, key: str, record: dict[str, Any]) -> None:
    write_json(location, f"prepared/{key}.json", record)


def read_manifest(location: Location) -> Manifest:
    try:
        manifest = read_json(location, MANIFEST)
    except NewerFormatError:
        raise
    except InputError as error:
        raise InputError(f"{error}; run the sweep again to restore it, which repeats no run") from None
    if manifest is None:
        raise InputError(f"there are no moosweep results in {location}")
    return manifest


@dataclass
class Imports:
    """Runs from other tools, and the problems that only they bring."""

    problems: list[dict[str, Any]] = field(default_factory=list)
    cells: list[dict[str, Any]] = field(default_factory=list)

    @classmethod
    def read(cls, location: Location) -> "Imports":
        data = read_json(location, IMPORTS)
        return cls(data["problems"], data["cells"]) if data else cls()

    def write(self, location: Location) -> None:
        write_json(location, IMPORTS, asdict(self))
