"""Earlier studies of a results folder. Each has a folder of its own, and shares the runs and their scores."""

import contextlib
import uuid
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NoReturn

from moosweep._core.errors import InputError
from moosweep._store.documents import IMPORTS, LEDGER, MANIFEST, read_rebuildable, read_record, write_json
from moosweep._store.folder import Folder
from moosweep._store.locate import locate
from moosweep._store.location import Location, Say
from moosweep._store.manifest import Manifest
from moosweep._store.prepared import prepared_file

_REPLACED = ("references/", "scores/joint-")  # what a later study writes anew, under the same names


def kept(location: Location) -> Iterator[tuple[str, Manifest]]:
    """Each earlier study's place within the results folder, and its manifest."""
    names = location.subfolders("earlier")
    for number in sorted(int(name) for name in names if name.isdecimal()):
        if manifest := read_rebuildable(Manifest, location, f"earlier/{number}/{MANIFEST}"):
            yield f"earlier/{number}", manifest


def place_for(location: Location, manifest: Manifest) -> str:
    """Where a study is kept, or would be."""
    number = 0
    for place, other in kept(location):
        if (other.name, other.problems, other.cells) == (manifest.name, manifest.problems, manifest.cells):
            return place
        number = int(place.partition("/")[2])
    return f"earlier/{number + 1}"


def keep(location: Location, manifest: Manifest) -> None:
    """Copy all that the next study will replace. The manifest comes last, so that a crash leaves no half."""
    place = place_for(location, manifest)
    listed = [*location.sizes("references"), *location.sizes("scores")]
    prepared = {prepared_file(key) for cell in manifest.cells for key in cell.prepared.values()}
    for name in [*(name for name in listed if name.startswith(_REPLACED)), *prepared, IMPORTS, LEDGER]:
        with contextlib.suppress(FileNotFoundError):
            location.write(f"{place}/{name}", location.read(name))
    write_json(location, f"{place}/{MANIFEST}", {**manifest.to_json(), "id": uuid.uuid4().hex, "earlier": True})


class Shared(Location):
    """An earlier study's own files, over those of the results folder that it lies in."""

    def __init__(self, own: Location) -> None:
        super().__init__(own.shown, own.address)
        self._own = own
        if isinstance(own, Folder):
            self._home: Location = Folder(Path(own.path, "..", "..").resolve())
        else:
            path, mark, query = own.address.partition("?")
            self._home = locate(path.rstrip("/").rsplit("/", 2)[0] + mark + query)
        if not self._home.sizes("runs"):
            raise InputError(f"{own} is an earlier study, and opens only inside the results folder that has its runs")

    def argument(self, place: str = "") -> str:
        return self._own.argument(place)

    def _holder(self, name: str) -> Location:
        return self._own if name.startswith(_REPLACED) else self._home

    def entries(self, folder: str) -> dict[str, int | None]:
        shared = self._home.entries(folder).items()
        return self._own.entries(folder) | {
            name: size for name, size in shared if self._holder(f"{folder}/{name}") is self._home
        }

    def seems_there(self, name: str) -> bool:
        return self._holder(name).seems_there(name)

    def open(self, name: str) -> Any:
        return self._holder(name).open(name)

    def _remove(self, name: str) -> NoReturn:
        raise unchangeable(self)

    def _put(self, name: str, data: bytes) -> NoReturn:
        raise unchangeable(self)

    def lock(self, say: Say = lambda line: None) -> NoReturn:
        raise unchangeable(self)


def changeable_manifest(location: Location) -> Manifest | None:
    """That of a folder which is about to get more runs, if it has one. An earlier study is refused."""
    manifest = read_record(Manifest, location, MANIFEST)
    if manifest and manifest.earlier:
        raise unchangeable(location)
    return manifest


def unchangeable(location: Location) -> InputError:
    return InputError(f"{location} is an earlier study, which stays as it is; give its results folder as --out")
