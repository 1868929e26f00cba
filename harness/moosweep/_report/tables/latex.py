"""A table as LaTeX that fits a page of one or two columns, and that is meant to be edited."""

import math
import re
import textwrap
from collections.abc import Iterable, Iterator, Sequence

from moosweep._core.errors import InputError
from moosweep._report.tables.grid import Entry, Grid, Line, entry_words
from moosweep._report.tables.latex_text import latex_text

_NARROW, _WIDEST = 62, 175  # characters that fit one of two columns, and the whole page when they are shrunk
_COLUMNS, _ROWS = 8, 50  # that one table always takes
_HEADING = 18  # characters, past which an algorithm's label is broken into lines
OPENING = r"""\documentclass{article}
\usepackage[margin=2cm]{geometry}
\usepackage{booktabs}"""
_PREAMBLE = OPENING + "\n" + r"\usepackage{colortbl,graphicx}" + "\n" + r"\extrafloats{200}"
_NEEDS = r"% Needs \usepackage{booktabs,colortbl,graphicx}. With booktabs alone, nothing is shaded or shrunk to fit."
_COMMANDS = [
    r"\providecommand{\cellcolor}[2][]{}\providecommand{\resizebox}[3]{#3}",
    r"\def\best#1{\cellcolor[gray]{0.85}\textbf{#1}}",
]


def _entry(entry: Entry) -> str:
    text = re.sub(r"(?<![eE-])-(?=\d)", "$-$", entry.text.replace("–", "--"))
    mark = "$+$" if entry.mark == "+" else latex_text(entry.mark)
    gaps = entry.gaps and f"{{\\tiny[{entry.gaps}]}}"
    return " ".join(filter(None, [f"\\best{{{text}}}" if entry.best else text, mark, gaps]))


def _heading_lines(label: str) -> list[str]:
    if len(label) <= _HEADING:
        return [label]
    parts = re.split(r"(?<=\S)(?=\()", label)
    return [line for part in parts for line in textwrap.wrap(part, _HEADING + 4, break_on_hyphens=False)]


def _heading(label: str) -> str:
    lines = list(map(latex_text, _heading_lines(label)))
    return lines[0] if len(lines) == 1 else r"\shortstack[l]{" + r"\\".join(lines) + "}"


def _widths(grid: Grid) -> tuple[int, list[int]]:
    """Of the labels with the groups, and of each column."""
    lines = [*grid.rows, *grid.footer]
    return max(len(label) for label, _ in lines) + 3, [
        1 + max(*map(len, _heading_lines(label)), *(len(entry_words(row[i], row[i].text)) for _, row in lines))
        for i, label in enumerate(grid.columns)
    ]


def _blocks(grid: Grid) -> list[list[int]]:
    """The columns of each table, in equal shares. Each has the baseline."""
    (first, widths), rival = _widths(grid), [] if grid.rival is None else [grid.rival]
    most = max(_COLUMNS, (_WIDEST - first) * len(widths) // max(sum(widths), 1))
    if len(widths) <= most:
        return [list(range(len(widths)))]
    others = [i for i in range(len(widths)) if i not in rival]
    size = math.ceil(len(others) / math.ceil(len(others) / (most - len(rival))))
    return [others[start : start + size] + rival for start in range(0, len(others), size)]


def _body(grid: Grid, columns: Sequence[int], rows: range) -> Iterator[str]:
    """With its ampersands one under the other. The footer goes under the last of the grid's rows."""

    def cells(line: Line, group: str) -> list[str]:
        label = r"$+/-/\approx$" if line in grid.footer and line[0] == "+/−/≈" else latex_text(line[0])
        return [label, *[group] * bool(grid.groups), *(_entry(line[1][i]) for i in columns)]

    corner = ["Problem", "$M$"] if grid.groups else [""]
    lines: list[list[str] | None] = [corner + [_heading(grid.columns[i]) for i in columns]]  # with None for a rule
    for i in rows:
        opens = i == rows[0] or (bool(grid.groups) and grid.groups[i] != grid.groups[i - 1])
        lines += [*[None] * opens, cells(grid.rows[i], str(grid.groups[i]) if opens and grid.groups else "")]
    if grid.footer and rows.stop == len(grid.rows):
        lines += [None, *(cells(line, "") for line in grid.footer)]
    widths = [min(max(map(len, column)), 40) for column in zip(*filter(None, lines), strict=True)]
    for line in lines:
        yield " & ".join(map(str.ljust, line, widths)) + r" \\" if line else r"\midrule"


def _table(
    grid: Grid, columns: Sequence[int], rows: range, caption: str, label: str, notes: Sequence[str]
) -> list[str]:
    first, widths = _widths(grid)
    width = first + sum(widths[i] for i in columns)
    kind = "table" if width <= _NARROW else "table*"
    inside = [
        r"\centering",
        f"\\caption{{{latex_text(caption)}}}",
        f"\\label{{{label}}}",
        *_COMMANDS,
        r"\footnotesize\setlength{\tabcolsep}{3pt}",
        r"\resizebox{\ifdim\width>\linewidth\linewidth\else\width\fi}{!}{%",
        f"\\begin{{tabular}}{{l{'c' * bool(grid.groups)}{'l' * len(columns)}}}",
        *(f"  {line}" for line in [r"\toprule", *_body(grid, columns, rows), r"\bottomrule"]),
        r"\end{tabular}}",
    ]
    for note in notes:
        lines = textwrap.wrap(note, 110, break_long_words=False, break_on_hyphens=False)
        inside += [r"\par\smallskip\parbox{\linewidth}{\scriptsize\raggedright", *(f"  {line}" for line in lines[:-1])]
        inside.append(f"  {lines[-1]}}}")
    return [f"\\begin{{{kind}}}[tp]", *(f"  {line}" for line in inside), f"\\end{{{kind}}}", ""]


def latex(grid: Grid, label: str, caption: str | None = None) -> str:
    """The caption is by default the first note. A table that is split numbers its later labels from 2."""
    if not isinstance(label, str) or not re.fullmatch(r"[A-Za-z0-9:._/+-]+", label):
        raise InputError(f"a LaTeX label takes letters, digits and the signs : . _ / + -, not {label!r}")
    notes = list(grid.notes)
    caption = notes.pop(0) if caption is None else " ".join(str(caption).split())
    if any(entry.best for _, row in grid.rows for entry in row):
        notes.insert(len(notes) == len(grid.notes), "The best is in bold.")
    caveats = [f"\\textbf{{Note:}} {latex_text(caveat)}." for caveat in grid.caveats]
    below = [*filter(None, [latex_text(" ".join(notes))]), *caveats]
    room = max(_ROWS - sum(1 + len(caveat) // 120 for caveat in caveats), 10)
    size = math.ceil(len(grid.rows) / math.ceil(len(grid.rows) / room))
    out, part = [_NEEDS], 1
    for columns in _blocks(grid):
        for start in range(0, len(grid.rows), size):
            rows = range(start, min(start + size, len(grid.rows)))
            if part == 1:
                out += _table(grid, columns, rows, caption, label, below)
            else:
                out += _table(grid, columns, rows, f"{caption.rstrip('.')} (continued).", f"{label}-{part}", caveats)
            part += 1
    return "\n".join(out)


def document(names: Iterable[str]) -> str:
    """A document that compiles the tables in the files of these names."""
    body = [f"\\input{{{name}.tex}}\n\\clearpage" for name in names] or ["There are no tables."]
    return "\n".join([_PREAMBLE, r"\begin{document}", *body, r"\end{document}", ""])
