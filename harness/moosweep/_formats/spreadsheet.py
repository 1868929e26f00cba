"""CSV in which users' text stays text, even in a spreadsheet."""

import csv
import re
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    import pandas as pd

_FORMULA = re.compile(r"'*\s*[=+\-@＝＋－＠]")


def guarded(value: Any) -> Any:
    """Text that a spreadsheet would take for a formula gets a leading apostrophe."""
    return f"'{value}" if isinstance(value, str) and _FORMULA.match(value) else value


def unguarded(text: str) -> str:
    return text[1:] if text.startswith("'") and _FORMULA.match(text) else text


def csv_text(frame: "pd.DataFrame") -> str:
    """Text is quoted, and numbers keep every digit."""
    import pandas as pd

    texts = {name: frame[name].map(guarded) for name in frame.columns if not pd.api.types.is_numeric_dtype(frame[name])}
    safe = frame.assign(**texts).rename(columns=guarded)
    return safe.to_csv(index=False, quoting=csv.QUOTE_NONNUMERIC, lineterminator="\n")
