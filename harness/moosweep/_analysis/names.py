"""What algorithms, problems and indicators are called where people read them."""

import collections
from collections.abc import Mapping
from typing import NamedTuple

from moosweep._registry import registry
from moosweep._registry.entry import Kind
from moosweep._store.manifest import Registered
from moosweep._store.view import View


class Names(NamedTuple):
    """Each maps labels to the text that stands for them."""

    algorithms: Mapping[str, str]
    problems: Mapping[str, str]
    indicators: Mapping[str, str]


def names_in(view: View, display: bool) -> Names:
    """With `display`, a label that only spells an item's name gives way to its display name."""
    cells = {cell.algorithm: cell for cell in view.cells.values()}
    kinds: dict[Kind, Mapping[str, Registered]] = {
        "algorithm": cells,
        "problem": view.problems,
        "indicator": view.measures,
    }
    return Names(
        *(_displayed(kind, own) if display else {label: label for label in own} for kind, own in kinds.items())
    )


def _displayed(kind: Kind, records: Mapping[str, Registered]) -> dict[str, str]:
    installed = {entry.name: entry for entry in registry.active().entries(kind)}
    shown = {}
    for label, record in records.items():
        entry = None if isinstance(record.revision, str) else installed.get(record.name)
        name, bracket, variant = label.partition("(")
        spellings = map(str.lower, (record.name, *(entry.aliases if entry else ())))
        display = record.display or (entry.about.display if entry else "")
        shown[label] = display + bracket + variant if display and name.lower() in spellings else label
    # Two columns must never look alike, so labels that would are left as they are.
    while len(set(shown.values())) < len(shown):
        counts = collections.Counter(shown.values())
        shown = {label: name if counts[name] == 1 else label for label, name in shown.items()}
    return shown
