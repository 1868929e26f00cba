"""Finding another tool's runs: which file holds which algorithm, problem and seed."""

import csv
import functools
import io
import math
import re
import urllib.parse
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from moosweep._errors import InputError
from moosweep._files.spreadsheet import unguarded
from moosweep._files.text import read_text
from moosweep.compiled import Floats

INDEX = "runs.csv"  # says which set of which file is which run, so that import loses nothing
# Given a file and the label of its problem, if it holds objectives.
Reader = Callable[[Path, str | None], list[Floats]]
_JMETAL_RUN = re.compile(r"FUN[._]?(\d+)(\.(csv|tsv|txt))?", re.IGNORECASE)
_BESIDE_RUNS = re.compile(r"(VAR|BEST_|MEDIAN_|TIME|QualityIndicatorSummary|README)", re.IGNORECASE)
_FRONT_FILES = {".csv", ".tsv", ".txt", ".dat", ".npy", ".pf", ".out"}


@dataclass(frozen=True, eq=False)
class ForeignRun:
    algorithm: str
    problem: str
    file: Path
    F: Floats
    seed: int | None = None
    X: Floats | None = None
    evaluations: int | None = None
    seconds: float = math.nan
    maximise: tuple[bool, ...] | None = None


def find_runs(source: Path, algorithm: str | None, problem: str | None, read: Reader) -> Iterator[ForeignRun]:
    """`algorithm` and `problem` replace what the paths say, and are needed where these say nothing."""
    if not source.exists():
        raise InputError(f"{source}: no such file or directory")
    if (source / INDEX).is_file() and '"objectives","file","set"' in read_text(source / INDEX).partition("\n")[0]:
        yield from _indexed(source, algorithm, problem, read)
        return
    files = (
        sorted((path for path in source.rglob("*") if path.is_file() and path.name[0] != "."), key=_natural)
        if source.is_dir()
        else [source]
    )
    jmetal = [(path, int(match[1])) for path in files if (match := _JMETAL_RUN.fullmatch(path.name))]
    for path, number in jmetal:
        folders = [urllib.parse.unquote(folder.name) for folder in path.absolute().parents[:2]]
        labels = algorithm or folders[-1], problem or folders[0]
        if not path.stat().st_size:  # jMetal's way to say that nothing was feasible
            yield ForeignRun(*labels, path, np.empty((0, 0)), number + 1)
            continue
        F = np.vstack(read(path, labels[1]))
        yield ForeignRun(*labels, path, F, number + 1, _solutions(path, len(F)))
    if jmetal:
        return
    if source.is_dir():
        files = [
            path
            for path in files
            if (path.suffix.lower() in _FRONT_FILES or path.suffix[1:].isdigit()) and not _BESIDE_RUNS.match(path.name)
        ]
    if not files:
        raise InputError(
            f"{source}: found no front files (FUN0.csv, FUN.0, or names that end in {', '.join(sorted(_FRONT_FILES))})"
        )
    if not problem:
        raise InputError(f"{source}: these paths do not say which problem the runs are on; give --problem")
    for path in files:
        for F in read(path, problem):
            yield ForeignRun(algorithm or urllib.parse.unquote(path.stem), problem, path, F)


def _natural(path: Path) -> list[str]:
    return [part.zfill(20) if part.isdigit() else part for part in re.split(r"(\d+)", str(path))]


def _solutions(front: Path, rows: int) -> Floats | None:
    """The VAR file beside a FUN file, if it holds real variables: jMetal also writes bit strings there."""
    path = front.with_name("VAR" + front.name[3:])
    try:
        X = (
            np.loadtxt(io.StringIO(read_text(path).replace(",", " ")), ndmin=2)
            if path.is_file() and path.stat().st_size
            else None
        )
    except ValueError:
        return None
    return X if X is not None and len(X) == rows and np.isfinite(X).all() else None


def _indexed(source: Path, algorithm: str | None, problem: str | None, read: Reader) -> Iterator[ForeignRun]:
    sets_in = functools.lru_cache(2)(read)
    for line, row in enumerate(csv.DictReader(io.StringIO(read_text(source / INDEX))), 2):
        try:
            labels = algorithm or unguarded(row["algorithm"]), problem or unguarded(row["problem"])
            maximise = tuple(word == "max" for word in row["objectives"].split())
            path = source / unguarded(row["file"])
            F, X = np.empty((0, len(maximise))), None
            if int(row["points"]):
                F = sets_in(path, None)[int(row["set"]) - 1]
                X = (
                    _solutions(path, len(F))
                    if _JMETAL_RUN.fullmatch(path.name)
                    else _tidy_solutions(source, path, int(row["set"]))
                )
            yield ForeignRun(
                *labels, path, F, int(row["seed"]), X, int(row["evaluations"]), float(row["seconds"] or "nan"), maximise
            )
        except InputError:
            raise
        except (KeyError, IndexError, TypeError, ValueError):
            raise InputError(f"{source / INDEX}:{line}: this row is not as `moosweep export` wrote it") from None


def _tidy_solutions(source: Path, front: Path, number: int) -> Floats | None:
    path = source.joinpath("solutions", *front.parts[-2:])
    if front.suffix != ".csv" or not path.is_file():
        return None
    table = _numbers(path, path.stat().st_mtime_ns)
    return table[table[:, 0] == np.unique(table[:, 0])[number - 1], 1:]


@functools.lru_cache(1)
def _numbers(path: Path, modified: int) -> Floats:
    return np.loadtxt(path, delimiter=",", skiprows=1, ndmin=2)
