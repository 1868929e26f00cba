"""A table as HTML that needs no style sheet, for notebooks."""

from collections.abc import Iterable
from html import escape

from moosweep._report.tables.grid import Entry, Grid, Line, entry_words

_CELL = "text-align: left; white-space: nowrap"
_BEST = f"{_CELL}; font-weight: bold; background: rgba(128, 128, 128, 0.25)"  # which suits light and dark themes


def _cell(entry: Entry) -> str:
    return f'<td style="{_BEST if entry.best else _CELL}">{escape(entry_words(entry, entry.text))}</td>'


def _heading(text: str) -> str:
    return f'<th style="{_CELL}">{escape(text)}</th>'


def _rows(lines: Iterable[Line]) -> str:
    return "".join(f"<tr>{_heading(label)}{''.join(map(_cell, entries))}</tr>" for label, entries in lines)


def html(grid: Grid) -> str:
    notes = [escape(" ".join(grid.notes)), *(f"<b>Note:</b> {escape(caveat)}." for caveat in grid.caveats)]
    return (
        # The classes keep MathJax from reading a label's dollar signs.
        '<div class="tex2jax_ignore mathjax_ignore" style="overflow-x: auto"><table>'
        f"<thead><tr>{''.join(map(_heading, [grid.title, *grid.columns]))}</tr></thead>"
        f'<tbody>{_rows(grid.rows)}</tbody><tfoot style="border-top: 1px solid">{_rows(grid.footer)}</tfoot></table>'
        f"{''.join(f'<p><small>{note}</small></p>' for note in notes)}</div>"
    )
