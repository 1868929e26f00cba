"""A table's cells, and the table as plain text and as Markdown."""

import math
import re
import shutil
import textwrap
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from rich.cells import cell_len

MARKS = {"win": "+", "loss": "−", "tie": "≈", "untested": "?", "": ""}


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


def number(value: float, digits: int = 4) -> str:
    if math.isnan(value):
        return "–"
    if value and math.isfinite(value) and not 1e-3 <= abs(value) < 1e5:
        return re.sub(r"e\+?(-?)0*", r"e\1", f"{value:.{digits - 1}e}")
    return f"{value:.0f}" if not value or abs(value) >= 10 ** (digits - 1) else f"{value:#.{digits}g}".rstrip(".")


def summarised(centre: float, spread: float) -> str:
    return number(centre) if math.isnan(centre) or math.isnan(spread) else f"{number(centre)} ({number(spread, 2)})"


def column_blocks(widths: Sequence[int], room: int) -> Iterator[range]:
    """Runs of columns that fit side by side."""
    start = 0
    for end in range(1, len(widths) + 1):
        if end == len(widths) or sum(widths[start : end + 1]) > room:
            yield range(start, end)
            start = end


def entry_words(entry: Entry, text: str, star: str = "") -> str:
    return " ".join(filter(None, [text, star * entry.best, entry.mark, entry.gaps and f"[{entry.gaps}]"]))


def plain(grid: Grid) -> str:
    """For a terminal; the best is starred."""
    lines = [(grid.title, list(grid.columns))] + [
        (label, [entry_words(e, e.text, "*") for e in row]) for label, row in [*grid.rows, *grid.footer]
    ]
    first = max(cell_len(label) for label, _ in lines)
    widths = [3 + max(cell_len(cells[i]) for _, cells in lines) for i in range(len(grid.columns))]
    out, room = [], shutil.get_terminal_size((120, 24)).columns
    for block in column_blocks(widths, room - first):
        text = [
            (
                label
                + " " * (first + 3 - cell_len(label))
                + "".join(cells[i] + " " * (widths[i] - cell_len(cells[i])) for i in block)
            ).rstrip()
            for label, cells in lines
        ]
        rule = "─" * max(map(cell_len, text))
        out += [
            text[0],
            rule,
            *text[1 : len(grid.rows) + 1],
            *([rule] if grid.footer else []),
            *text[len(grid.rows) + 1 :],
            "",
        ]
    notes = textwrap.wrap(" ".join([*grid.notes[:1], "* is the best.", *grid.notes[1:]]), min(room, 100))
    return "\n".join([*out[:-1], *notes])


def markdown_text(text: str) -> str:
    return re.sub(r"([\\`*_\[\]|~$#])", r"\\\1", text).replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;")


def markdown(grid: Grid) -> str:
    lines = [[markdown_text(label) for label in (grid.title, *grid.columns)], ["---"] * (len(grid.columns) + 1)]
    for label, row in [*grid.rows, *grid.footer]:
        lines.append([markdown_text(label), *(entry_words(e, f"**{e.text}**" if e.best else e.text) for e in row)])
    return "\n".join([*(f"| {' | '.join(line)} |" for line in lines), "", markdown_text(" ".join(grid.notes)), ""])
