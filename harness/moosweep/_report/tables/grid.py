"""A table's cells, and the table as plain text and as Markdown."""

import math
import re
import shutil
import textwrap
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from rich.cells import cell_len, set_cell_size

MARKS = {"win": "+", "loss": "−", "tie": "≈", "untested": "?"}


@dataclass(frozen=True)
class Entry:
    text: str
    mark: str = ""
    best: bool = False
    gaps: str = ""


Line = tuple[str, Sequence[Entry]]


@dataclass(frozen=True)
class Grid:
    title: str
    columns: Sequence[str]
    rows: Sequence[Line]
    footer: Sequence[Line] = ()
    notes: Sequence[str] = ()
    caveats: Sequence[str] = ()  # each set apart under the table
    groups: Sequence[int] = ()  # each row's number of objectives, where they are shown
    rival: int | None = None  # the column that the marks refer to


def number(value: float, digits: int = 4) -> str:
    if math.isnan(value):
        return "–"
    if value and math.isfinite(value) and not 1e-3 <= abs(value) < 1e5:
        return re.sub(r"e\+?(-?)0*", r"e\1", f"{value:.{digits - 1}e}")
    return f"{value:.0f}" if not value or abs(value) >= 10 ** (digits - 1) else f"{value:#.{digits}g}".rstrip(".")


def _formatted(value: float, form: str) -> str:
    return "–" if math.isnan(value) else re.sub(r"(?<=[eE][+-])0(?=\d)", "", format(value, form.strip()))


def summarised(centre: float, spread: float, number_format: str | None = None) -> str:
    """`number_format` is Python's, and may have a second one for the spread after a comma."""
    first, second = number(centre), number(spread, 2)
    if number_format:
        forms = number_format.split(",")
        first, second = _formatted(centre, forms[0]), _formatted(spread, forms[-1])
    return first if math.isnan(centre) or math.isnan(spread) else f"{first} ({second})"


def column_blocks(widths: Sequence[int], room: int) -> Iterator[range]:
    """Runs of columns that fit side by side."""
    start = 0
    for end in range(1, len(widths) + 1):
        if end == len(widths) or sum(widths[start : end + 1]) > room:
            yield range(start, end)
            start = end


def entry_words(entry: Entry, text: str, star: str = "") -> str:
    return " ".join(filter(None, [text, star if entry.best else "", entry.mark, entry.gaps and f"[{entry.gaps}]"]))


def plain(grid: Grid) -> str:
    """For a terminal; the best is starred."""
    lines = [[grid.title, *grid.columns]]
    for label, row in [*grid.rows, *grid.footer]:
        lines.append([label, *(entry_words(entry, entry.text, "*") for entry in row)])
    widths = [3 + max(map(cell_len, column)) for column in zip(*lines, strict=True)]
    room = shutil.get_terminal_size((120, 24)).columns
    blocks = []
    for block in column_blocks(widths[1:], room - widths[0] + 3):
        shown = [0, *(i + 1 for i in block)]
        header, *rest = ("".join(set_cell_size(line[i], widths[i]) for i in shown).rstrip() for line in lines)
        rule = "─" * max(map(cell_len, [header, *rest]))
        footer = [rule, *rest[len(grid.rows) :]] if grid.footer else []
        blocks.append("\n".join([header, rule, *rest[: len(grid.rows)], *footer]))
    notes = " ".join([*grid.notes[:1], "* is the best.", *grid.notes[1:]])
    paragraphs = [notes, *(f"Note: {caveat}." for caveat in grid.caveats)]
    wrapper = textwrap.TextWrapper(min(room, 100), break_long_words=False, break_on_hyphens=False)
    return "\n".join(["\n\n".join(blocks), *map(wrapper.fill, paragraphs)])


def markdown_text(text: str) -> str:
    return re.sub(r"([\\`*_\[\]|~$#])", r"\\\1", text).replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;")


def markdown(grid: Grid) -> str:
    lines = [[markdown_text(label) for label in (grid.title, *grid.columns)], ["---"] * (len(grid.columns) + 1)]
    for label, row in [*grid.rows, *grid.footer]:
        lines.append([markdown_text(label), *(entry_words(e, f"**{e.text}**" if e.best else e.text) for e in row)])
    table = "\n".join(f"| {' | '.join(line)} |" for line in lines)
    caveats = (f"**Note:** {markdown_text(caveat)}." for caveat in grid.caveats)
    return "\n\n".join([table, markdown_text(" ".join(grid.notes)), *caveats]) + "\n"
