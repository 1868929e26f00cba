"""The lines of a text file, and what separates the cells of a line."""

import csv
import itertools
import re
from collections.abc import Sequence

from moosweep._formats.cells import is_number

CONTINUED = "\0"  # stands for a line that belongs to a quoted cell above it
_SPELLINGS = str.maketrans({"\u2212": "-", "\u00a0": " ", "\u202f": " ", "\u2009": " ", "\ufeff": None, "\u200b": None})
_THOUSANDS_SPACE = re.compile(r"(?<=\d)[\u00a0\u202f\u2009](?=\d{3}(?!\d))")
_OPEN_QUOTE = re.compile(r'(^|[,;|\t ])"([^"]|"")*$')
_WORD = re.compile(r'"((?:[^"]|"")*)"(?!\S)|(\S+)')
_REMARK = re.compile(r"\s#\s.*")
_MARKED_LABEL = re.compile(r""""?(#\d+|%[^\s,;|"]+)"?([,;|\t]).*\2"?[-+.\d]""")
_UNMARKED = str.maketrans("#%", "＃％")
_SAMPLED = 300
_MOST_LINES_IN_A_CELL = 50


def lines_of(text: str) -> list[str]:
    """With typographic signs and spaces made plain, and each quoted cell on one line."""
    if not text.isascii():
        text = (_THOUSANDS_SPACE.sub("", text) if re.search("[;\t,|]", text) else text).translate(_SPELLINGS)
    lines = text.split("\n")
    if '"' in text:
        for i, line in enumerate(lines):
            if line.count('"') % 2 and not is_gap(line) and _OPEN_QUOTE.search(line):
                following = range(i + 1, min(i + _MOST_LINES_IN_A_CELL, len(lines)))
                end = next((k for k in following if lines[k].count('"') % 2), i)
                if end > i and re.match(r'([^"]|"")*"($|[,;|\t ])', lines[end]):
                    lines[i : end + 1] = [" ".join(lines[i : end + 1]), *[CONTINUED] * (end - i)]
    return lines


def with_labels_unmarked(lines: Sequence[str]) -> Sequence[str]:
    """In a table whose rows start with labels, `#2,10,20` is a row and no comment."""
    if any(re.match(r"[\W_]*\d[\d.eE+-]*\"?([,;|\s]|$)", line) for line in list(sample_of(lines).values())[-1:]):
        return lines
    return [line[:2].translate(_UNMARKED) + line[2:] if _MARKED_LABEL.match(line) else line for line in lines]


def comment_mark(line: str) -> str:
    """The sign that makes a line a comment, if it is one. #N/A is a cell."""
    bare = line.lstrip(' \t,;|"')
    return bare[0] if bare.startswith(("#", "%", "//")) and not re.match(r"#[A-Z/0]+[!?A]", bare) else ""


def is_gap(line: str) -> bool:
    """An empty row or a comment."""
    return not line.strip(' \t\f,;|"\0') or bool(comment_mark(line))


def sample_of(lines: Sequence[str]) -> dict[int, str]:
    """The first lines that may be rows of numbers, by their index."""
    rows = ((i, line) for i, line in enumerate(lines) if re.search(r"(?i)\d|nan|inf", line) and not is_gap(line))
    return dict(itertools.islice(rows, _SAMPLED))


def split(line: str, separator: str | None) -> list[str]:
    """A line's cells, without quotes, padding, or empty cells at the end. A `separator` of None is white space."""
    if '"' not in line:
        cells = (_REMARK.sub("", line) if "#" in line else line).split(separator)
    elif separator is None:
        cells = [quoted.replace('""', '"') or word for quoted, word in _WORD.findall(_REMARK.sub("", line))]
    elif len(line) < csv.field_size_limit():
        cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True))
    else:
        cells = line.split(separator)
    cells = [cell.strip() for cell in cells]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def separator_of(sample: Sequence[str]) -> str | None:
    """The first of ; | tab , and white space that finds two numbers in a fair share of the lines."""
    rows = {mark: [split(line, mark) for line in sample] for mark in (";", "|", "\t", ",", None)}
    shares = {
        mark: [found / len(cells) for cells in own if (found := sum(map(is_number, cells))) > 1]
        for mark, own in rows.items()
    }
    most = max(map(len, shares.values()))
    if not most:
        return next((mark for mark in ";|\t," if any(mark in line.strip() for line in sample)), None)
    fair = [mark for mark in shares if 2 * len(shares[mark]) > most]
    if fair[0] == "," and None in fair:
        spaced = any(re.search(r"\d \d", line) for line in sample)
        by_spaces, by_commas = sum(shares[None]), sum(shares[","])
        return None if by_spaces > by_commas or (spaced and by_spaces == by_commas) else ","  # 0,5 1,25
    if fair[0] == "\t" and None in fair and _is_aligned(sample):
        return None
    return fair[0]


def _is_aligned(sample: Sequence[str]) -> bool:
    """Whether tabs only pad rows of numbers, several at a time or in place of some spaces."""
    rows = {i: cells for i, line in enumerate(sample) if all(map(is_number, cells := split(line, None)))}
    tabbed = [cell for i in rows for cell in split(sample[i].strip(), "\t")]
    padded = not all(map(is_number, tabbed))  # 1 250,5 is a number
    return padded and 2 * len(rows) >= len(sample) and len(set(map(len, rows.values()))) == 1
