"""A registered item as plain data, from which `moosweep list` and the manual's catalogue are both written."""

import inspect
import json
import re
import textwrap
from dataclasses import asdict, dataclass, replace
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from moosweep._registry.entry import Entry, Kind

HEADINGS: dict["Kind", str] = {
    "algorithm": "algorithms",
    "problem": "problems",
    "indicator": "indicators",
    "fitness": "fitness",
    "study": "studies",
}
_ARGS = re.compile(r"^Args:\n((?: +.*\n?)+)", re.MULTILINE)


@dataclass(frozen=True)
class Record:
    """The fields are the keys of `moosweep list --json`, so they may be added to but not changed."""

    kind: "Kind"
    name: str
    aliases: tuple[str, ...]
    description: str
    parameters: dict[str, Any]
    required: list[str]
    source: str
    origin: str
    display: str
    summary: str
    meanings: dict[str, str]
    tags: tuple[str, ...]
    departures: tuple[str, ...]
    checked_against: tuple[str, ...]
    revision: int
    changes: dict[str, str]

    @property
    def paragraphs(self) -> list[str]:
        return _paragraphs(self.description)

    @property
    def settings(self) -> dict[str, str]:
        """Each parameter as `name=default`, or as `name(required)`."""
        shown = {name: f"{name}(required)" for name in self.required}
        for name, value in self.parameters.items():
            shown[name] = f"{name}={json.dumps(value, separators=(',', ':'), ensure_ascii=False)}".replace('"', "")
        return shown


def _paragraphs(docstring: str) -> list[str]:
    """Without its arguments."""
    return [part.strip("\n") for part in re.split(r"\n\s*\n", _ARGS.sub("", docstring)) if part.strip()]


def meanings_in(docstring: str | None) -> dict[str, str]:
    """What a docstring says of each argument under `Args:`."""
    section = _ARGS.search(inspect.cleandoc(docstring or ""))
    items = re.findall(r"^(\w+)(?: \(.*?\))?:(.*(?:\n .*)*)", textwrap.dedent(section[1]) if section else "", re.M)
    return {name: " ".join(text.split()) for name, text in items}


def record_of(entry: "Entry") -> Record:
    from moosweep._registry.entry import REQUIRED
    from moosweep._registry.ids.identity import plain

    defaults = {name: parameter.default for name, parameter in entry.parameters.items()}
    meanings: dict[str, str] = {}
    for base in reversed(getattr(entry.definition, "__mro__", [entry.definition])):
        meanings |= meanings_in(base.__doc__)
    return Record(
        kind=entry.kind,
        name=entry.name,
        aliases=entry.aliases,
        description=entry.description,
        parameters={name: plain(value) for name, value in defaults.items() if value is not REQUIRED},
        required=[name for name, value in defaults.items() if value is REQUIRED],
        origin=entry.origin if entry.digest else entry.package,
        summary=" ".join("".join(_paragraphs(entry.description)[:1]).split()),
        meanings={name: meanings[name] for name in defaults if name in meanings},
        revision=entry.revision,
        changes={str(revision): change for revision, change in entry.changes.items()},
        **asdict(replace(entry.about, display=entry.display)),
    )
