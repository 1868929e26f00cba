"""What decides a result: a name, parameters and a revision. Stored ids depend on every detail here."""

import contextlib
import contextvars
import dataclasses
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from moosweep._core.algorithm import Algorithm, Preparation
from moosweep._core.indicator import Fitness, Indicator
from moosweep._registry import registry
from moosweep._registry.defaults import optional_parameters
from moosweep._registry.entry import About, Built, Kind, how_built
from moosweep._registry.ids import json_form
from moosweep._registry.ids.inputs import inputs_of
from moosweep._registry.ids.ledger import Ledger
from moosweep._system.digest import digest
from moosweep._system.fingerprint import Fingerprint
from moosweep._system.origins import is_built_in, is_library, working_folder

_KINDS: tuple[Kind, ...] = ("algorithm", "indicator", "fitness")
_planning = contextvars.ContextVar[tuple[Ledger, Path] | None]("planning", default=None)


@dataclasses.dataclass(frozen=True)
class Identity:
    """An algorithm, problem or indicator as the manifest records it.

    Attributes:
        unnamed: the parameters that ids leave out.
        key: that under which the ledger counts its reruns.
        rerun: how often its runs have been asked for again.
        adopted: whether its revision is one that format version 1 gave to the user's code.
        changes: what each declared revision changed.
        display, source: those of a plug-in, which a results folder must know without it.
    """

    name: str
    params: Mapping[str, Any]
    revision: int | str
    unnamed: frozenset[str] = frozenset()
    key: str = ""
    rerun: int = 0
    adopted: bool = False
    changes: Mapping[int, str] = dataclasses.field(default_factory=dict)
    display: str = ""
    source: str = ""

    @property
    def record(self) -> dict[str, Any]:
        rerun = {"rerun": self.rerun} if self.rerun else {}
        return {"name": self.name, "params": dict(self.params), "revision": self.revision, **rerun}

    @property
    def hashed(self) -> dict[str, Any]:
        return {**self.record, "params": {key: self.params[key] for key in self.params if key not in self.unnamed}}


@contextlib.contextmanager
def planning(ledger: Ledger, folder: Path) -> Iterator[None]:
    """Give identities as a results folder knows them. Paths among parameters are relative to `folder`."""
    token = _planning.set((ledger, folder))
    try:
        yield
    finally:
        _planning.reset(token)


def _planned() -> tuple[Ledger, Path]:
    return _planning.get() or (Ledger(), working_folder())


def identity(built: Built, ready: bool = False) -> Identity:
    """Of an entry of a sweep. `ready` says that the value came built, and that the registry's entry only names it."""
    found = _identity(built, ready)
    key = digest([built.entry.kind, found.hashed])
    about = About() if is_built_in(built.entry.definition.__module__) else built.entry.about
    rerun = _planned()[0].reruns.get(key, 0)
    return dataclasses.replace(found, key=key, rerun=rerun, display=about.display, source=about.source)


def _identity(built: Built, ready: bool = False) -> Identity:
    entry, (ledger, folder) = built.entry, _planned()
    declared = not (ready or entry.digest) and is_library(entry.definition.__module__)
    unnamed = frozenset[str]() if ready else _unnamed(built, ledger if declared else None)
    found = Identity(entry.name, plain(built.settings), entry.revision, unnamed, changes=entry.changes)
    inputs = inputs_of(entry, built.settings, built.value if ready else None, folder, _stand_in)
    if inputs is None:
        return found

    def in_version_1() -> int | str:
        return entry.revision if declared else entry.digest or digest(plain(built.value if ready else entry.definition))

    key = digest([entry.kind, entry.name, found.hashed["params"]])
    edition = ledger.edition(key, entry.name, inputs, in_version_1)
    return dataclasses.replace(found, revision=edition.revision, adopted=edition.adopted)


def _unnamed(built: Built, ledger: Ledger | None) -> frozenset[str]:
    """An installed plug-in may gain parameters as a built-in may. The ledger knows which it had at first."""
    entry = built.entry
    optional = optional_parameters(entry.kind, entry.name, entry.definition, entry.parameters)
    if ledger and not is_built_in(entry.definition.__module__):
        first = ledger.parameters.setdefault(f"{entry.kind} {entry.name} {entry.revision}", list(entry.parameters))
        optional.update(entry.parameters.keys() - first)
    return _at_default(built.settings, {name: entry.parameters[name].default for name in optional})


def _at_default(values: Mapping[str, Any], defaults: Mapping[str, Any]) -> frozenset[str]:
    return frozenset(name for name in defaults if digest(plain(values[name])) == digest(plain(defaults[name])))


def _fields(value: Any) -> dict[str, Any]:
    """Those of a dataclass that ids name."""
    fields = {field.name: field for field in dataclasses.fields(value)}
    values = {name: getattr(value, name) for name in fields}
    if isinstance(value, Preparation):
        kind, name = "preparation", value.name
    elif entry := next(filter(None, (registry.active().entry_of(kind, type(value)) for kind in _KINDS)), None):
        kind, name = entry.kind, entry.name
    elif is_built_in(type(value).__module__):
        return values
    else:
        kind, name = "", ""
    defaults = {
        key: made() if (made := fields[key].default_factory) is not dataclasses.MISSING else fields[key].default
        for key in optional_parameters(kind, name, type(value), fields)
    }
    unnamed = _at_default(values, defaults)
    return {name: item for name, item in values.items() if name not in unnamed}


def _registered(value: Any) -> dict[str, Any] | None:
    built = how_built(value)
    return _identity(built).hashed if built else None


def _stand_in(value: Any) -> Any:
    """For a fingerprint: what was built by name is known by its identity, and settings by their fields."""
    if isinstance(value, type):
        return None
    settings = isinstance(value, Algorithm | Indicator | Fitness | Preparation) and dataclasses.is_dataclass(value)
    return _registered(value) or ([type(value), _fields(value)] if settings else None)


def plain(value: Any) -> Any:
    """Any value as JSON data."""
    return json_form.Converter(_registered, _fields).plain(value)


def preparation_key(preparation: Preparation, owner: Identity | None = None) -> str:
    """Where the user's code does the work, it is done again whenever the algorithm that asks for it changes."""
    code = Fingerprint(preparation, stand_in=_stand_in)
    if code.has_own_code and not (owner and owner.adopted):
        key = digest([preparation.name, preparation.revision, code.digest, owner and owner.revision])
    else:
        key = digest([preparation.name, preparation.revision, plain(preparation)])
    return digest([key, owner.rerun]) if owner and owner.rerun else key
