"""jMetal's and jMetalPy's studies: ALGORITHM/PROBLEM/FUN0.csv holds a run's objectives, and VAR0.csv its solutions."""

import io
import re
import urllib.parse
import warnings
from pathlib import Path

import numpy as np

from moosweep._formats.encoding import decoded, read_bytes
from moosweep._formats.packing import plain_name, unpacked
from moosweep.compiled import Floats

_RUN = re.compile(r"FUN[._]?([0-9]{1,18})(\.(csv|tsv|txt))?", re.IGNORECASE)
_BESIDE_RUNS = {
    r"VAR(S|IABLES)?([._]?\d+)?(\.\w+)?|VAR\..+": "variables",
    r"TIME([._]?\d+)?(\.\w+)?": "times",
    r"(BEST|MEDIAN)_(.+_)?(FUN|VAR)(\.\w+)?": "jMetal's copies of runs",
    r"QualityIndicatorSummary.*": "jMetal's scores",
}


def seed_of(path: Path) -> int | None:
    """For the file of a run. Run 0 is seed 1."""
    match = _RUN.fullmatch(plain_name(path).name)
    return int(match[1]) + 1 if match else None


def labels_of(path: Path) -> dict[str, str]:
    folders = [urllib.parse.unquote(folder.name) for folder in path.absolute().parents[:2]]
    return {"algorithm": folders[-1], "problem": folders[0]}


def other_contents(path: Path) -> str | None:
    """What a file holds, if its name is one that jMetal gives to something other than a run."""
    name = plain_name(path).name
    return next((words for pattern, words in _BESIDE_RUNS.items() if re.fullmatch(pattern, name, re.IGNORECASE)), None)


def variables_file(front: Path) -> Path:
    return front.with_name("VAR" + front.name[3:])


def solutions(front: Path, rows: int) -> Floats | None:
    """The VAR file beside a FUN file, if it holds real variables: jMetal also writes bit strings there."""
    path = variables_file(front)
    try:
        data = unpacked(read_bytes(path), path)
        text = decoded(data, path) if isinstance(data, bytes) else ""
        with warnings.catch_warnings(action="ignore"):
            X = np.loadtxt(io.StringIO(text.replace(",", " ")), ndmin=2)
    except ValueError:
        return None
    return X if len(X) == rows and np.isfinite(X).all() else None
