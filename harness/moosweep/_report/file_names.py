"""Labels as the names of a report's files."""

import re
from collections.abc import Sequence

from moosweep._system.digest import digest


def file_names(labels: Sequence[str]) -> dict[str, str]:
    """Labels as file names that are safe everywhere, and differ even where case does not count."""
    names: dict[str, str] = {}
    for label in labels:
        name = re.sub(r"[^a-z0-9]+", "-", label.lower().replace("+", "-plus")).strip("-")[:60]
        reserved = not name or name == "all" or re.fullmatch(r"con|prn|aux|nul|com\d|lpt\d", name)
        names[label] = f"{name}-{digest(label)[:6]}".lstrip("-") if reserved or name in names.values() else name
    return names
