"""A table as LaTeX, with users' labels as text."""

import re
import unicodedata
from collections.abc import Iterable, Sequence

from moosweep._report.tables.grid import Entry, Grid, Line, column_blocks, entry_words

_LATEX_WIDTH, _LATEX_ROWS = 82, 44  # characters and rows that fit a page at footnote size
PREAMBLE = r"""\documentclass{article}
\usepackage[margin=2cm]{geometry}
\usepackage{booktabs}
\extrafloats{200}"""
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


def _lines(rows: Sequence[Line], columns: range) -> list[str]:
    return [" & ".join([latex_text(label), *(_latex_entry(row[i]) for i in columns)]) + r" \\" for label, row in rows]


def _rows_that_fit(grid: Grid) -> int:
    return max(_LATEX_ROWS - sum(1 + len(caveat) // _LATEX_WIDTH for caveat in grid.caveats), 10)


def _table(grid: Grid, columns: range, start: int, caption: str) -> list[str]:
    """One page's worth of rows from `start`. The footer goes under the last, and the caveats under each."""
    end = start + _rows_that_fit(grid)
    footer = [r"\midrule", *_lines(grid.footer, columns)] if grid.footer and end >= len(grid.rows) else []
    return [
        r"\begin{table}[htbp]",
        r"\centering\footnotesize\setlength{\tabcolsep}{4pt}",
        f"\\caption{{{latex_text(caption)}}}",
        f"\\begin{{tabular}}{{l{'l' * len(columns)}}}",
        r"\toprule",
        " & ".join(["", *(latex_text(grid.columns[i]) for i in columns)]) + r" \\",
        r"\midrule",
        *_lines(grid.rows[start:end], columns),
        *footer,
        r"\bottomrule",
        r"\end{tabular}",
        *(
            f"\\par\\smallskip\\parbox{{\\linewidth}}{{\\raggedright\\textbf{{Note:}} {latex_text(caveat)}.}}"
            for caveat in grid.caveats
        ),
        r"\end{table}",
        "",
    ]


def latex(grid: Grid) -> str:
    first = max(len(label) for label, _ in [*grid.rows, *grid.footer, (grid.title, ())])
    widths = [
        2 + max(len(label), *(len(entry_words(row[i], row[i].text)) for _, row in grid.rows))
        for i, label in enumerate(grid.columns)
    ]
    out, caption = [r"% Needs \usepackage{booktabs}."], f"{' '.join(grid.notes)} The best is in bold."
    for columns in column_blocks(widths, _LATEX_WIDTH - first):
        for start in range(0, len(grid.rows), _rows_that_fit(grid)):
            out += _table(grid, columns, start, caption)
            caption = f"{grid.title}, continued."
    return "\n".join(out)


def document(names: Iterable[str]) -> str:
    """A document that compiles the tables in the files of these names."""
    body = [f"\\input{{{name}.tex}}\n\\clearpage" for name in names] or ["There are no tables."]
    return "\n".join([PREAMBLE, r"\begin{document}", *body, r"\end{document}", ""])
