"""Tags as they are compared, in lower case with hyphens between their words, and the suites that they make."""

import re
from collections.abc import Iterable

from moosweep._bridges.table import BRIDGES
from moosweep._registry import registry
from moosweep._registry.bridged import bridged_suite
from moosweep._registry.entry import Entry


def plain_tag(tag: str) -> str:
    return re.sub(r"[\s_]+", "-", tag.strip().lower())


def has_tag(entry: Entry, tag: str) -> bool:
    """With or without its hyphens, so that LIR-CMOP finds lircmop."""
    return plain_tag(tag).replace("-", "") in (own.replace("-", "") for own in tags_of(entry))


def tags_of(entry: Entry) -> set[str]:
    return set(map(plain_tag, entry.about.tags))


def in_natural_order(entries: Iterable[Entry]) -> list[Entry]:
    """By name, with mw2 before mw10."""
    return sorted(entries, key=lambda entry: re.sub(r"\d+", lambda digits: digits[0].zfill(9), entry.name))


def problems_tagged(tag: str) -> list[Entry]:
    """In natural order. If none has just this tag, its hyphens do not count."""
    problems, wanted = in_natural_order(registry.active().entries("problem")), plain_tag(tag)
    tagged = [entry for entry in problems if has_tag(entry, tag)]
    return [entry for entry in tagged if wanted in tags_of(entry)] or tagged or bridged_suite(wanted)


def suites() -> list[str]:
    """Any tag can stand for a suite. Those that are offered are the ones that problems list first."""
    first = {plain_tag(entry.about.tags[0]) for entry in registry.active().entries("problem") if entry.about.tags}
    return sorted(first.union(*(bridge.suites for bridge in BRIDGES)))
