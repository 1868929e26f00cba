"""The rows of a table as sets: by the columns that tell runs apart, by the format's blocks, or at the gaps."""

import itertools
import re
import unicodedata
from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from moosweep._core.errors import InputError
from moosweep._formats import vocabulary
from moosweep._formats.contents import PointSet, in_words
from moosweep._formats.options import Options
from moosweep._formats.table import Table
from moosweep._system.wording import counted
from moosweep.compiled import Floats


def key_columns(table: Table, objectives: Sequence[int]) -> dict[str, int]:
    """The columns named algorithm, problem, seed, run or set."""
    found: dict[str, int] = {}
    for column, name in enumerate(table.keys):
        key = vocabulary.RUN_KEYS.get(name)
        if key is None or column in objectives or table.is_empty(column):
            continue
        # Under another name, such as a tracker's run_id, a column that never repeats only names the rows.
        names_rows = name != key and key == "run" and len(set(table.texts(column))) == len(table)
        if name == key or not (names_rows or key in table.keys):
            found.setdefault(key, column)
    return {key: found[key] for key in dict.fromkeys(vocabulary.RUN_KEYS.values()) if key in found}


def leave_out_summaries(table: Table) -> None:
    """A spreadsheet may end in rows of totals or means, which are no points."""
    labels = [column for column in table.columns if not isinstance(column, np.ndarray)]
    end = len(table)
    while end > 1 and any(vocabulary.SUMMARY.fullmatch(column[end - 1].lower()) for column in labels):
        end -= 1
    # A word that also stands among the points is a value, such as a method of averaging.
    if end < len(table) and not any(vocabulary.SUMMARY.fullmatch(cell.lower()) for own in labels for cell in own[:end]):
        table.keep(np.arange(len(table)) < end, "row", " of totals or means at the end")


def sets_of(table: Table, objectives: Sequence[int], options: Options) -> list[PointSet]:
    F, X = table.numbers(objectives, options), _variables(table, objectives)
    keys = key_columns(table, objectives)
    cells = {key: _labels(table, column, key) for key, column in keys.items()}
    gaps = [] if keys.keys() & {"seed", "run", "set"} else _starts_after_gaps(table, options)
    if keys:
        table.remarks_on_sets.append(
            f"sets are told apart by {in_words([table.names[column] for column in keys.values()])}"
        )
    sets = []
    for block, end in zip(table.blocks, [*(block.start for block in table.blocks[1:]), len(table)], strict=True):
        for start, stop in itertools.pairwise([block.start, *(row for row in gaps if block.start < row < end), end]):
            for labels, rows in _groups(cells, start, stop):
                sets.append(PointSet(F[rows], None if X is None else X[rows], labels, block.labels, block.evaluations))
    return sets


def _starts_after_gaps(table: Table, options: Options) -> list[int]:
    """The rows that start a new set."""
    if not table.gaps:
        return []
    if (options.overruling("blank") or _meaning_of_gaps(table, options)) == "split":
        return [gap.row for gap in table.gaps]
    table.remarks_on_sets.append(f"{counted(len(table.gaps), 'gap')} between rows did not end a set (see --blank)")
    return []


def _meaning_of_gaps(table: Table, options: Options) -> str:
    """moocore, eaf and PISA end a set with an empty or comment line. In a spreadsheet, an empty row means nothing."""
    texts = {gap.text for gap in table.gaps}
    has_header = bool(table.names) and not table.names_are_remark
    if "#" in texts:
        return "split"
    if remark := next((gap for gap in table.gaps if gap.text in ("%", "/")), None):
        cause = f"{table.source}:{remark.line}: this comment may end a set or mean nothing"
    elif any(texts) or has_header:
        return "skip"
    elif table.separator in (None, "\t"):
        return "split"
    else:
        cause = f"{table.source}:{table.gaps[0].line}: this empty line may end a set or mean nothing"
    return str(table.answer(options, "blank", cause))


def _variables(table: Table, objectives: Sequence[int]) -> Floats | None:
    """The solutions, if the table has them as real numbers."""
    named = [column for column, key in enumerate(table.keys) if vocabulary.VARIABLE.fullmatch(key)]
    named.sort(key=lambda column: int(re.sub(r"\D", "", table.keys[column])[:9]))
    columns = [table.plain_numbers(column) for column in table.variables or named if column not in objectives]
    real = [values for values in columns if values is not None]
    return np.column_stack(real) if real and len(real) == len(columns) else None


def _labels(table: Table, column: int, key: str) -> Sequence[str]:
    """A column's cells. As a run's number, 1.0 and 01 are 1."""
    texts = table.texts(column)
    if "" in texts:
        raise InputError(f"{table.place(texts.index(''))}: a cell is empty, in column {table.names[column]}")
    pattern = r"(.*)" if key in ("algorithm", "problem") else r"\+?0*(\d+?)([.,]0*)?"
    plain = {text: match[1] if (match := re.fullmatch(pattern, text)) else text for text in set(texts)}
    spellings = {re.sub(r"[\s.]", "", unicodedata.normalize("NFKC", text)).casefold() for text in plain.values()}
    if key in ("algorithm", "problem") and len(spellings) < len(plain):
        table.remarks_on_sets.append(f"some {key}s differ only in their spelling, and are kept apart")
    return [plain[text] for text in texts]


def _groups(
    cells: Mapping[str, Sequence[str]], start: int, stop: int
) -> Iterator[tuple[dict[str, str], slice | list[int]]]:
    """The rows that share their keys. Numbers come in their order, and words in the file's."""
    if not cells:
        yield {}, slice(start, stop)
        return
    groups: dict[tuple[str, ...], list[int]] = {}
    for row, labels in enumerate(zip(*(column[start:stop] for column in cells.values()), strict=True), start):
        groups.setdefault(labels, []).append(row)
    ranks = [_ranks(labels) for labels in zip(*groups, strict=True)]
    for labels in sorted(groups, key=lambda labels: [rank[label] for rank, label in zip(ranks, labels, strict=True)]):
        yield dict(zip(cells, labels, strict=True)), groups[labels]


def _ranks(labels: Sequence[str]) -> dict[str, float]:
    try:
        return {label: float(label.replace(",", ".")) for label in labels}
    except ValueError:
        return {label: place for place, label in enumerate(dict.fromkeys(labels))}
