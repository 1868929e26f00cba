"""From a file to its sets of points: first the format, then the columns and the sets."""

import zipfile
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from moosweep._core.errors import InputError
from moosweep._formats import vocabulary
from moosweep._formats.columns import objective_columns
from moosweep._formats.contents import Contents, with_noun
from moosweep._formats.encoding import NotTextError, decoded, read_bytes
from moosweep._formats.options import Blank, Columns, Decimal, DoubtError, NoPointsError, Options
from moosweep._formats.packing import unpacked
from moosweep._formats.readers import (
    coco,
    iohprofiler,
    json_text,
    matlab,
    moea_framework,
    numpy_arrays,
    optuna,
    workbook,
)
from moosweep._formats.sets import key_columns, leave_out_summaries, sets_of
from moosweep._formats.table import Table
from moosweep._formats.text import delimited
from moosweep._formats.text.dialect import lines_of
from moosweep._system.wording import counted
from moosweep.compiled import Floats

_HEAD = 100  # lines, within which a format shows itself


def read_sets(
    path: str | Path,
    *,
    objectives: int | Sequence[str] | None = None,
    decimal: Decimal | None = None,
    index: bool | None = None,
    header: bool | None = None,
    blank: Blank | None = None,
    columns: Columns | None = None,
) -> list[Floats]:
    r"""The sets of points in a file, each as a matrix with one point a row and one objective a column.

    The format is found from the content. It may be delimited text, an Excel workbook, JSON, a NumPy or MATLAB file, or
    the output of COCO, IOHprofiler, the MOEA Framework, Optuna or Platypus, and it may be compressed. Values keep their
    signs, and dominated points stay in.

    The last five options are needed only where the file is ambiguous, and the error then names the one to give. Its
    attribute `in_sweep` is the same error in the words of a sweep file, where the options are keys beside `file`.

    Args:
        path: the file.
        objectives: how many there must be, or their names. A header with these names, or else with f1, f2, …,
            picks and orders the columns.
        decimal: the decimal mark, "point" or "comma".
        index: whether the first column numbers the rows.
        header: whether a first row of 0, 1, … names the columns.
        blank: "split" if an empty or comment line between rows ends a set, and "skip" if it means nothing.
        columns: the objectives' columns, by name or by number from 1. The name of a sheet or an array may come first.

    Raises:
        InputError: if the file cannot be read, is ambiguous, or has an objective that is no finite number.

    >>> import tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     file = Path(folder, "runs.csv")
    ...     _ = file.write_text("seed,mass,cost\n1,2,30\n1,3,20\n2,4,10\n")
    ...     [points.tolist() for points in read_sets(file, objectives=["cost", "mass"])]
    [[[30.0, 2.0], [20.0, 3.0]], [[10.0, 4.0]]]
    """
    contents = read(Path(path), Options(objectives, columns, decimal, index, header, blank))
    return [members.F for members in contents.sets]


def read(path: Path, options: Options) -> Contents:
    tables, options = _tables(path, options)
    first, *others = [_contents(path, table, options) for table in tables]
    for table, other in zip(tables[1:], others, strict=True):
        if len(other.columns) != len(first.columns):
            widths = f"{counted(len(other.columns), 'objective')}, and {tables[0].source} has {len(first.columns)}"
            raise DoubtError(f"{table.source} has {widths}, so name the one to read", "columns")
    parts = [first, *(other.in_order(first.names) for other in others)]
    contents = replace(
        first,
        sets=[members for part in parts for members in part.sets],
        left_out=list(dict.fromkeys(words for part in parts for words in part.left_out)),
        remarks=list(dict.fromkeys(words for part in parts for words in part.remarks)),
        remarks_on_sets=list(dict.fromkeys(words for part in parts for words in part.remarks_on_sets)),
        settled=frozenset().union(*(part.settled for part in parts)),
    )
    return contents if options.picks else contents.in_order(options.names)


def _tables(path: Path, options: Options) -> tuple[list[Table], Options]:
    """The file's tables, and the options that are left once its sheets or arrays are chosen."""
    data = unpacked(read_bytes(path), path)
    if isinstance(data, zipfile.ZipFile):
        is_office = "[Content_Types].xml" in data.namelist()
        return (workbook.read if is_office else numpy_arrays.read_npz)(path, data, options)
    if data.startswith(numpy_arrays.MAGIC):
        return [numpy_arrays.read_npy(path, data)], options
    if matlab.recognises(path, data):
        return matlab.read(path, data, options)
    try:
        # Only names and titles can hold letters, so a wrong code page cannot change a number.
        text = decoded(data, path, fallback="cp1252")
    except NotTextError as error:
        raise NoPointsError(f"{error}, nor a workbook, a NumPy file or a MATLAB file") from None
    del data
    if json_text.recognises(text):
        return json_text.read(path, text, options)
    lines = lines_of(text)
    del text
    if coco.recognises(lines[:_HEAD]):
        return [coco.read(str(path), lines)], options
    if moea_framework.recognises(lines[:_HEAD]):
        return [moea_framework.read(str(path), lines, options)], options
    return [delimited.read(str(path), lines, options)], options


def _contents(path: Path, table: Table, options: Options) -> Contents:
    if optuna.recognises(table):
        optuna.annotate(table, options)
    elif iohprofiler.recognises(table):
        iohprofiler.annotate(table, path, options)
    elif table.names:
        leave_out_summaries(table)
    objectives = objective_columns(table, options)
    sets = sets_of(table, objectives, options)
    used = {*objectives, *key_columns(table, objectives).values()}
    others = [column for column in range(len(table.columns)) if column not in used]
    if others := [column for column in others if (table.names and table.names[column]) or not table.is_empty(column)]:
        table.left_out.insert(0, with_noun("column", [table.title(column) for column in others]))
    if table.names:
        table.remarks += dict.fromkeys(filter(None, (_caveat(table, column) for column in others)))
    senses = dict(zip(table.objectives or (), table.maximise, strict=False))
    maximise = [senses.get(column, False) for column in objectives]
    return Contents(
        path,
        sets,
        [table.title(column) for column in objectives],
        _names(table, objectives),
        maximise if any(maximise) else (),
        table.format,
        table.left_out,
        table.remarks,
        table.remarks_on_sets,
        frozenset(table.settled),
        bool(options.picks),
    )


def _caveat(table: Table, column: int) -> str | None:
    """What may surprise about leaving out a column."""
    key = table.keys[column]
    if vocabulary.GROUPING.fullmatch(key) and len(set(table.texts(column))) > 1:
        return f"rows that differ in {table.names[column]} are taken together"
    if table.constraints_applied:
        return None
    values = table.plain_numbers(column) if vocabulary.CONSTRAINT.fullmatch(key) else None
    violated = values is not None and values.any()
    if violated or (key == "feasible" and {"false", "no", "0", "0.0"} & set(map(str.lower, table.texts(column)))):
        return "constraints are not applied, so infeasible rows count too"
    return None


def _names(table: Table, objectives: Sequence[int]) -> Sequence[str]:
    """The header's names for the objectives, if they can serve as such."""
    names = [table.names[column] for column in objectives] if table.names else []
    usable = len(set(filter(None, names))) == len(objectives) and "".join(names).isprintable()
    return (
        vocabulary.own_names(names)
        if usable and not table.names_are_remark and not iohprofiler.recognises(table)
        else ()
    )


def read_together(files: Sequence[tuple[Path, Options]]) -> list[Contents | InputError]:
    """Files for which the options were given at once, so that each option settles a doubt only where there is one."""

    def attempt(path: Path, options: Options, shared: set[str]) -> Contents | InputError:
        try:
            return read(path, replace(options, shared=frozenset(shared if len(files) > 1 else ())))
        except InputError as error:
            return error

    shared = {"columns", "decimal", "index", "header", "blank"}
    results = [attempt(path, options, shared) for path, options in files]
    asked = any(isinstance(result, Contents) and "blank" in result.settled for result in results)
    if len(files) > 1 and files[0][1].blank and not asked:  # then it can only be meant for all
        return [attempt(path, options, shared - {"blank"}) for path, options in files]
    return results
