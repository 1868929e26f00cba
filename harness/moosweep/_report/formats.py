"""One table as text, Markdown, LaTeX and CSV, with users' labels as text in each."""

import csv
import math
import re
import shutil
import textwrap
import unicodedata
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import pandas as pd
from rich.cells import cell_len

MARKS = {"win": "+", "loss": "−", "tie": "≈", "untested": "?", "": ""}
_FORMULA = re.compile(r"'*\s*[=+\-@＝＋－＠]")
_LATEX_WIDTH, _LATEX_ROWS = 82, 44  # characters and rows that fit a page at footnote size
_LATEX = {
    **{sign: f"\\{sign}" for sign in "&%$#_{}"},
    **{sign: f"{{{sign}}}" for sign in "[]*-`'"},
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": "$<$",
    ">": "$>$",
    "|": "$|$",
    '"': r"\texttt{\char34}",
    "−": "$-$",
    "≈": r"$\approx$",
    "–": "--",
    "—": "---",
    "±": r"$\pm$",
    "×": r"$\times$",
    "ß": r"\ss{}",
    "ø": r"\o{}",
    "Ø": r"\O{}",
    "æ": r"\ae{}",
    "ł": r"\l{}",
    "µ": r"$\mu$",
    "…": r"\dots{}",
}
_ACCENTS = dict(zip("\u0300\u0301\u0302\u0303\u0308\u030a\u030c\u0327", "`'^~\"rvc", strict=True))
_GREEK_CAPITALS = {"GAMMA", "DELTA", "THETA", "LAMDA", "XI", "PI", "SIGMA", "UPSILON", "PHI", "PSI", "OMEGA"}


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


def _blocks(widths: Sequence[int], room: int) -> Iterator[range]:
    """Runs of columns that fit side by side."""
    start = 0
    for end in range(1, len(widths) + 1):
        if end == len(widths) or sum(widths[start : end + 1]) > room:
            yield range(start, end)
            start = end


def _words(entry: Entry, text: str, star: str = "") -> str:
    return " ".join(filter(None, [text, star * entry.best, entry.mark, entry.gaps and f"[{entry.gaps}]"]))


def plain(grid: Grid) -> str:
    """For a terminal; the best is starred."""
    lines = [(grid.title, list(grid.columns))] + [
        (label, [_words(e, e.text, "*") for e in row]) for label, row in [*grid.rows, *grid.footer]
    ]
    first = max(cell_len(label) for label, _ in lines)
    widths = [3 + max(cell_len(cells[i]) for _, cells in lines) for i in range(len(grid.columns))]
    out, room = [], shutil.get_terminal_size((120, 24)).columns
    for block in _blocks(widths, room - first):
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
        lines.append([markdown_text(label), *(_words(e, f"**{e.text}**" if e.best else e.text) for e in row)])
    return "\n".join([*(f"| {' | '.join(line)} |" for line in lines), "", markdown_text(" ".join(grid.notes)), ""])


def latex_text(text: str) -> str:
    """Safe in plain pdfLaTeX. A character that it has no glyph for is written as its code point."""
    return "".join(map(_latex_character, unicodedata.normalize("NFC", text)))


def _latex_character(character: str) -> str:
    if character in _LATEX or character.isascii():
        return _LATEX.get(character, character)
    base, *accents = list(unicodedata.normalize("NFD", character))
    if base.isascii() and base.isalpha() and len(accents) == 1 and accents[0] in _ACCENTS:
        return f"\\{_ACCENTS[accents[0]]}{{{base}}}"
    greek = re.fullmatch(r"GREEK (SMALL|CAPITAL) LETTER (\w+)", unicodedata.name(character, ""))
    if greek and (("α" <= character <= "ω" and greek[2] != "OMICRON") or greek[2] in _GREEK_CAPITALS):
        name = greek[2].replace("LAMDA", "LAMBDA")
        return f"$\\{name.lower() if greek[1] == 'SMALL' else name.capitalize()}$"
    return f"{{[}}U+{ord(character):04X}{{]}}"


def _latex_entry(entry: Entry) -> str:
    text = re.sub(r"(?<![e-])-(?=\d)", "$-$", entry.text.replace("–", "--"))
    mark = {"+": "$+$", "": ""}.get(entry.mark, latex_text(entry.mark))
    return " ".join(
        filter(None, [f"\\textbf{{{text}}}" if entry.best else text, mark, entry.gaps and f"{{\\tiny[{entry.gaps}]}}"])
    )


def latex(grid: Grid) -> str:
    first = max(len(label) for label, _ in [*grid.rows, *grid.footer, (grid.title, ())])
    widths = [
        2 + max(len(label), *(len(_words(row[i], row[i].text)) for _, row in grid.rows))
        for i, label in enumerate(grid.columns)
    ]
    out = ["% Needs \\usepackage{booktabs}."]
    for block in _blocks(widths, _LATEX_WIDTH - first):
        for start in range(0, len(grid.rows), _LATEX_ROWS):

            def lines(rows: Sequence[Line], block: range = block) -> list[str]:
                return [
                    " & ".join([latex_text(label), *(_latex_entry(row[i]) for i in block)]) + r" \\"
                    for label, row in rows
                ]

            last, opening = start + _LATEX_ROWS >= len(grid.rows), len(out) == 1
            caption = f"{' '.join(grid.notes)} The best is in bold." if opening else f"{grid.title}, continued."
            out += [
                r"\begin{table}[htbp]",
                r"\centering\footnotesize\setlength{\tabcolsep}{4pt}",
                f"\\caption{{{latex_text(caption)}}}",
            ]
            out += [f"\\begin{{tabular}}{{l{'l' * len(block)}}}", r"\toprule"]
            out += [
                " & ".join(["", *(latex_text(grid.columns[i]) for i in block)]) + r" \\",
                r"\midrule",
                *lines(grid.rows[start : start + _LATEX_ROWS]),
            ]
            out += [r"\midrule", *lines(grid.footer)] if last and grid.footer else []
            out += [r"\bottomrule", r"\end{tabular}", r"\end{table}", ""]
    return "\n".join(out)


def guarded(value: Any) -> Any:
    """Text that a spreadsheet would take for a formula gets a leading apostrophe."""
    return f"'{value}" if isinstance(value, str) and _FORMULA.match(value) else value


def unguarded(text: str) -> str:
    return text[1:] if text.startswith("'") and _FORMULA.match(text) else text


def csv_text(frame: pd.DataFrame, header: bool = True) -> str:
    """Text is quoted, and numbers keep every digit."""
    texts = {name: frame[name].map(guarded) for name in frame.columns if not pd.api.types.is_numeric_dtype(frame[name])}
    safe = frame.assign(**texts).rename(columns=guarded)
    return safe.to_csv(index=False, header=header, quoting=csv.QUOTE_NONNUMERIC, lineterminator="\n")
