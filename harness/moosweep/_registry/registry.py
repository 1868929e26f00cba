"""Names to entries. Installed packages and scripts share one registry; a sweep's files add a layer to it."""

import contextlib
import contextvars
import dataclasses
import warnings
from collections.abc import Iterable, Iterator

from moosweep._bridges.table import bridge_of
from moosweep._core.errors import InputError, Notice, described
from moosweep._registry.bridged import bridged_entry, bridged_hint
from moosweep._registry.defaults import came_later
from moosweep._registry.entry import Entry, Kind
from moosweep._system.origins import entry_points, installed_packages, is_built_in
from moosweep._system.overrides import garbage_kept
from moosweep._system.wording import suggestion


class UnknownNameError(InputError):
    pass


class Registry:
    def __init__(self, below: "Registry | None" = None) -> None:
        self._below = below
        self._entries: list[Entry] = []

    def entries(self, kind: Kind) -> list[Entry]:
        """A user's item may be older than a built-in of its name, which then gives way."""
        entries = self._all(kind)
        taken = _lower_spellings(entry for entry in entries if not is_built_in(entry.definition.__module__))
        return [entry for entry in entries if not _gives_way(entry, taken)] if taken else entries

    def displaced(self, kind: Kind) -> list[Entry]:
        """The built-ins that have given way."""
        kept = set(map(id, self.entries(kind)))
        return [entry for entry in self._all(kind) if id(entry) not in kept]

    def _all(self, kind: Kind) -> list[Entry]:
        discover()
        own = [entry for entry in self._entries if entry.kind == kind]
        below = self._below._all(kind) if self._below else []  # noqa: SLF001
        return [old for old in below if not any(_redefines(new, old) for new in own)] + own

    def add(self, entry: Entry) -> None:
        # A clash between two installed packages is reported when the name is used, so that the rest works.
        if entry.package not in installed_packages():
            taken = _lower_spellings([entry])
            for other in self.entries(entry.kind):
                if not (_redefines(entry, other) or _gives_way(other, taken)) and (name := _shared_name(entry, other)):
                    raise InputError(_clash(name, other, entry))
        self._entries = [old for old in self._entries if not _redefines(entry, old)] + [entry]

    def forget(self, module: str) -> None:
        """Drop what a module and its submodules have registered."""
        self._entries = [old for old in self._entries if not f"{old.definition.__module__}.".startswith(f"{module}.")]

    def find(self, kind: Kind, name: str) -> Entry:
        if bridge := bridge_of(name):
            return bridged_entry(bridge, kind, bridge.find(kind, name.partition(":")[2].strip()))
        entries = self.entries(kind)
        wanted = name.strip()
        matches = [entry for entry in entries if wanted.lower() in map(str.lower, _spellings(entry))]
        if not matches:
            raise UnknownNameError(f"no {kind} is named '{name}'; {_hint(kind, wanted, entries)}")
        if len(matches) == 1:
            return matches[0]
        if shared := _shared_name(matches[0], matches[1]):
            raise InputError(_clash(shared, *matches[:2]))
        for entry in matches:
            if wanted in entry.aliases:
                return entry
        matches.sort(key=lambda entry: entry.aliases)
        options = " or ".join(f"'{entry.name}' ({entry.aliases[0]})" for entry in matches)
        raise InputError(f"'{name}' could be {options}; write one of those")

    def entry_of(self, kind: Kind, definition: object) -> Entry | None:
        return next((entry for entry in self._all(kind) if entry.definition is definition), None)


def _spellings(entry: Entry) -> tuple[str, ...]:
    return entry.name, *entry.aliases


def _hint(kind: Kind, name: str, entries: list[Entry]) -> str:
    spellings = [spelling for entry in entries for spelling in _spellings(entry)]
    if bridged := bridged_hint(kind, name, spellings):
        return bridged
    if (nearest := suggestion(name, spellings, likeness=0.7)).startswith("did"):
        return nearest
    return "`moosweep list` shows what there is, and your own needs its file under `plugins:` or --plugin"


def _redefines(new: Entry, old: Entry) -> bool:
    """Whether this is the same definition run again: a notebook cell, or a file that is also imported."""
    if new.name != old.name or new.kind != old.kind or new.definition.__qualname__ != old.definition.__qualname__:
        return False
    return new.definition.__module__ == old.definition.__module__ or bool(new.file and new.file == old.file)


def _lower_spellings(entries: Iterable[Entry]) -> set[str]:
    return {name.lower() for entry in entries for name in _spellings(entry)}


def _gives_way(entry: Entry, taken: set[str]) -> bool:
    clashes = not taken.isdisjoint(map(str.lower, _spellings(entry)))
    return clashes and came_later(entry.kind, entry.name, entry.definition)


def _shared_name(one: Entry, other: Entry) -> str | None:
    """Names clash in any case. Aliases clash only exactly, since R-NSGA-II and r-NSGA-II both exist."""
    for first, second in ((one, other), (other, one)):
        if first.name.lower() in map(str.lower, _spellings(second)):
            return first.name
    return next((alias for alias in one.aliases if alias in other.aliases), None)


def _clash(name: str, one: Entry, other: Entry) -> str:
    places = [f"{entry.definition.__qualname__} in {entry.origin}" for entry in (one, other)]
    return f"the {one.kind} name '{name}' is taken twice: by {places[0]} and by {places[1]}; rename one"


_shared = Registry()
_active = contextvars.ContextVar("registry", default=_shared)
_file_digest = contextvars.ContextVar("digest", default="")
_discovered = False


def active() -> Registry:
    return _active.get()


def register(entry: Entry) -> None:
    if entry.package in installed_packages():
        _shared.add(entry)
    else:
        active().add(dataclasses.replace(entry, digest=_file_digest.get()))


@contextlib.contextmanager
def layer(over: Registry | None = None) -> Iterator[Registry]:
    """A registry for one sweep: what its plug-in files define is forgotten, but for a later layer `over` it."""
    token = _active.set(Registry(over or active()))
    try:
        yield active()
    finally:
        _active.reset(token)


@contextlib.contextmanager
def from_file(digest: str) -> Iterator[None]:
    """Mark what is registered meanwhile as coming from the plug-in file with this digest."""
    token = _file_digest.set(digest)
    try:
        yield
    finally:
        _file_digest.reset(token)


def discover() -> None:
    """Import every installed plug-in, once. A broken one costs a warning and its own entries."""
    global _discovered
    if _discovered:
        return
    _discovered = True
    for point in entry_points():
        try:
            with garbage_kept():  # imports make many objects and no garbage
                point.load()
        except (Exception, SystemExit) as error:
            _shared.forget(point.module)
            owner = f" of {point.dist.name}" if point.dist else ""
            warnings.warn(f"the plug-in {point.value}{owner} was skipped: {described(error)}", Notice, stacklevel=2)
