"""From the entries of a sweep's lists to labelled variants, and from those to objects."""

import collections
import contextlib
import dataclasses
import itertools
import json
import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from moosweep._core.errors import InputError, SettingError
from moosweep._registry import registry
from moosweep._registry.declare import CONTRACTS, adopted, entry_from
from moosweep._registry.entry import Built, Entry, Kind, how_built
from moosweep._registry.ids.identity import Identity, identity, plain
from moosweep._registry.tags import problems_tagged
from moosweep._registry.user_code import uses
from moosweep._sweep.document import Document, Place
from moosweep._sweep.schema import AlgorithmChoice, Choice, Tunable
from moosweep._system.digest import digest
from moosweep._system.origins import is_library
from moosweep._system.wording import counted, suggestion

_GAINED = {("moead", "offspring")}


@dataclass(frozen=True)
class Variant:
    """One combination of an entry's grid. `ready` holds a problem or a foreign object that came built."""

    label: str
    entry: Entry
    params: Mapping[str, Any]
    place: Place
    choice: Choice
    ready: Any = None
    places: Mapping[str, Place] = field(default_factory=dict)  # of parameters that were set outside the entry

    @property
    def tune(self) -> Mapping[str, Tunable]:
        return self.choice.tune if isinstance(self.choice, AlgorithmChoice) else {}

    def spelled(self, values: Mapping[str, Any]) -> dict[str, Any]:
        """With each key as its parameter is spelled."""
        return {self.entry.parameter_named(key) or key: value for key, value in values.items()}

    def error(self, document: Document, error: Exception, context: str = "", hint: str = "") -> InputError:
        key = getattr(error, "parameter", "")
        place = self.places.get(key) or (*self.place, "grid" if key in self.choice.grid else "params", key)
        return document.error(place if key else self.place, f"{context}{error}{hint}")

    def build(self, document: Document) -> tuple[Any, Identity]:
        """The object, and what identifies it."""
        if self.ready is not None:
            return self.ready, identity(Built(self.entry, {}, self.ready), ready=True)
        if not is_library(self.entry.definition.__module__):
            uses.install_audit_hook()
        try:
            built = self.entry.build(self.params, document.folder)
        except SettingError as error:
            raise self.error(document, error) from error
        return built.value, identity(built)


def count(choices: Sequence[Choice]) -> int:
    return sum(math.prod(map(len, choice.grid.values())) for choice in choices)


def variants(
    document: Document, kind: Kind, choices: Sequence[Choice], section: Place, places: Sequence[Place] = ()
) -> list[Variant]:
    """`places` are those of the choices, if they are not the section's entries one for one."""
    found: list[Variant] = []
    places = places or [(*section, i) for i in range(len(choices))]
    resolved = [_resolved(document, kind, choice, place) for choice, place in zip(choices, places, strict=True)]
    uses = collections.Counter(variant.label for variant in resolved)
    for base in resolved:
        choice = base.choice
        if both := set(choice.params) & set(choice.grid):
            raise document.error((*base.place, "grid"), f"'{both.pop()}' is in both params and grid")
        for values in itertools.product(*choice.grid.values()):
            varied = dict(zip(choice.grid, values, strict=True))
            shown = {**(choice.params if uses[base.label] > 1 and not choice.label else {}), **varied}
            label = _labelled(base.label, shown, tuned=bool(base.tune) and uses[base.label] > 1 and not choice.label)
            found.append(dataclasses.replace(base, label=label, params={**base.params, **varied}))
    seen: set[str] = set()
    for variant in found:
        if variant.label in seen:
            raise document.error(variant.place, f"two {kind}s are labelled '{variant.label}'; give each its own label")
        seen.add(variant.label)
    return found


def _labelled(label: str, values: Mapping[str, Any], tuned: bool) -> str:
    """Fill {key} in the label, and list the other values after it."""
    rest = []
    for key, value in values.items():
        text = value if isinstance(value, str) else json.dumps(plain(value))
        if f"{{{key}}}" in label:
            label = label.replace(f"{{{key}}}", text)
        else:
            rest.append(f"{key}={text if len(text) <= 40 else digest(text)[:6]}")
    rest += ["tuned"] * tuned
    return f"{label}({', '.join(rest)})" if rest else label


def _resolved(document: Document, kind: Kind, choice: Choice, place: Place) -> Variant:
    given, params, ready = choice.name, dict[str, Any](), None
    try:
        if isinstance(given, str):
            entry = registry.active().find(kind, given)
        else:
            entry, params, ready = _entry_of_object(kind, given)
    except InputError as error:
        message = str(error)
        if isinstance(error, registry.UnknownNameError) and (file := _registered_in(document.folder, kind, given)):
            message = f"no {kind} is named '{given}' yet; {file} registers it, so add that file under `plugins:`"
        elif isinstance(error, registry.UnknownNameError) and kind == "problem":
            message = _as_suite(given) or message
        raise document.error((*place, "name") if document.path else place, message) from None
    if ready is not None and (choice.params or choice.grid or getattr(choice, "tune", None)):
        raise document.error(place, "this object is already built, so it takes no params, grid or tune")
    label = choice.label or (given.strip() if isinstance(given, str) else entry.name)
    return Variant(label, entry, {**params, **choice.params}, place, choice, ready)


def _as_suite(name: str) -> str | None:
    tag = re.sub(r"^suite\W+", "", name.strip(), flags=re.IGNORECASE)
    if members := problems_tagged(tag):
        whole = f"the {counted(len(members), 'problem')} of that suite"
        return f"no problem is named '{name}'; for {whole}, write `suite: {tag}`"
    return None


def _registered_in(folder: Path, kind: Kind, name: str) -> str | None:
    """A file near the sweep that seems to register this name. It is only read."""
    call = rf"""register_{kind}\(\s*(name\s*=\s*)?['"]{re.escape(name.strip())}['"]"""
    for file in itertools.islice(itertools.chain(folder.glob("*.py"), folder.glob("[!.]*/*.py")), 500):
        with contextlib.suppress(OSError):
            if file.is_file() and re.search(call, file.read_text(errors="replace"), re.IGNORECASE):
                return file.relative_to(folder).as_posix()
    return None


def _entry_of_object(kind: Kind, given: Any) -> tuple[Entry, dict[str, Any], Any]:
    if (ours := adopted(kind, given)) is not given:
        return entry_from(kind, type(given).__name__, type(given)), {}, ours
    built = how_built(given)
    if built and built.entry.kind == kind:
        return built.entry, _changed(built.entry, built.settings), None
    if not isinstance(given, CONTRACTS[kind]):
        if not callable(given):
            raise InputError(f"expected the name of {'an' if kind[0] in 'ai' else 'a'} {kind}, not {given!r}")
        name = getattr(given, "__name__", kind)
        return registry.active().entry_of(kind, given) or entry_from(kind, name, given), {}, None
    if not dataclasses.is_dataclass(given):
        return entry_from(kind, type(given).__name__.lower(), type(given)), {}, given
    entry = registry.active().entry_of(kind, type(given)) or entry_from(kind, type(given).__name__, type(given))
    return entry, _changed(entry, {name: getattr(given, name) for name in entry.parameters}), None


def _changed(entry: Entry, settings: Mapping[str, Any]) -> dict[str, Any]:
    known = entry.parameters
    return {name: value for name, value in settings.items() if name not in known or value is not known[name].default}


def with_overrides(
    document: Document, group: Sequence[Variant], overrides: Mapping[str, Any], place: Place, yielding: bool = False
) -> list[Variant]:
    """Apply a problem's parameters: to all that take them, and then those listed under one name or label.

    Those of the whole sweep are `yielding`: they give way to an entry's own.
    """
    params: list[dict[str, Any]] = [{} for _ in group]
    places: list[dict[str, Place]] = [{} for _ in group]

    def names(variant: Variant) -> tuple[str, ...]:
        return variant.label, variant.entry.name, variant.choice.label or variant.label

    def is_target(key: str) -> bool:
        return isinstance(overrides[key], Mapping) and any(key in names(variant) for variant in group)

    def takes(variant: Variant, key: str) -> bool:
        """A parameter that a built-in has gained leaves a key with those that it reached before, if there are any."""
        name = variant.entry.parameter_named(key)
        if (variant.entry.name, name) in _GAINED:
            return all((own.entry.name, name) in _GAINED for own in group if own.entry.parameter_named(key))
        return bool(name)

    for key in sorted(overrides, key=is_target):
        used = False
        for i, variant in enumerate(group):
            if is_target(key):
                own = {
                    name: (value, (*place, key, name))
                    for name, value in overrides[key].items()
                    if key in names(variant)
                }
            else:
                own = {key: (overrides[key], (*place, key))} if takes(variant, key) else {}
            for given, (value, where) in own.items():
                name = variant.entry.parameter_named(given) or given
                used = True
                if yielding and name in variant.spelled(variant.params):
                    continue
                for words, varied in (("grid", variant.choice.grid), ("tuning", {} if yielding else variant.tune)):
                    if name in variant.spelled(varied):
                        raise document.error(where, f"'{name}' would override the {words} of {variant.label}")
                params[i][name], places[i][name] = value, where
        if not used and not is_target(key):
            known = [name for variant in group for name in (*variant.entry.parameters, variant.label)]
            raise document.error(
                (*place, key), f"nothing in the sweep takes or is called '{key}'; {suggestion(key, known)}"
            )
    return [
        dataclasses.replace(variant, params=variant.spelled(variant.params) | own, places={**variant.places, **where})
        for variant, own, where in zip(group, params, places, strict=True)
    ]
