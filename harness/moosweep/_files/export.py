"""Results as tidy CSV, and fronts in jMetal's and moocore's layouts."""

import re
import urllib.parse
from collections.abc import Sequence
from pathlib import Path

import pandas as pd

from moosweep._errors import InputError
from moosweep._files.layouts import INDEX
from moosweep._files.spreadsheet import csv_text
from moosweep._results import Results
from moosweep._store.location import Folder
from moosweep.compiled import Floats

LAYOUTS = ("csv", "jmetal", "moocore")


def path_names(labels: Sequence[str]) -> dict[str, str]:
    """Labels as single path components, readable where they can be."""
    names: dict[str, str] = {}
    for label in labels:
        name = re.sub(r"^\.|[. ]$", lambda match: f"%{ord(match[0]):02X}", urllib.parse.quote(label, safe=" +=,()"))[
            :120
        ]
        while name.lower() in map(str.lower, names.values()):
            name += "~"
        names[label] = name
    return names


def _lines(points: Floats, separator: str) -> str:
    return "".join(separator.join(map(repr, row)) + "\n" for row in points.tolist())


def export(results: Results, out: Path, layout: str) -> int:
    """Returns the number of runs written."""
    if out.exists() and (not out.is_dir() or (any(out.iterdir()) and not (out / INDEX).is_file())):
        raise InputError(f"{out} is neither new, empty nor an earlier export; choose another folder")
    target, runs = Folder(out), results.runs(fronts=True)
    algorithms, problems = path_names(results.algorithms), path_names(results.problems)
    index = []
    for _, cell in runs.groupby(["algorithm", "problem"], sort=False):
        rows = cell.to_dict("records")
        algorithm, problem, entry = (
            algorithms[rows[0]["algorithm"]],
            problems[rows[0]["problem"]],
            results._view.problems[rows[0]["problem"]],
        )
        scored = [row for row in rows if len(row["F"])]
        if layout == "jmetal":
            for i, row in enumerate(rows):
                row["file"], row["set"] = f"data/{algorithm}/{problem}/FUN{i}.csv", 1
                target.write(row["file"], _lines(row["F"], ",").encode())
                if row["X"].size:
                    target.write(f"data/{algorithm}/{problem}/VAR{i}.csv", _lines(row["X"], ",").encode())
        elif scored:
            file = f"{problem}/{algorithm}.dat" if layout == "moocore" else f"fronts/{algorithm}/{problem}.csv"
            for number, row in enumerate(scored, 1):
                row["file"], row["set"] = file, number
            if layout == "moocore":
                target.write(file, "\n".join(_lines(row["F"], " ") for row in scored).encode())
            else:
                target.write(file, _tidy([row["seed"] for row in scored], [row["F"] for row in scored], "f"))
                if all(row["X"].size for row in scored):
                    target.write(
                        f"solutions/{algorithm}/{problem}.csv",
                        _tidy([row["seed"] for row in scored], [row["X"] for row in scored], "x"),
                    )
        senses = " ".join("max" if flag else "min" for flag in entry["maximise"])
        index += [{**row, "objectives": senses} for row in rows]
    columns = [
        "algorithm",
        "problem",
        "seed",
        "evaluations",
        "seconds",
        "points",
        "objectives",
        "file",
        "set",
        "run_id",
    ]
    if layout == "csv":
        target.write("scores.csv", csv_text(results.scores()).encode())
        target.write("checkpoints.csv", csv_text(results.scores(checkpoints=True)).encode())
    target.write(INDEX, csv_text(pd.DataFrame(index, columns=columns).astype({"set": "Int64"})).encode())
    return len(index)


def _tidy(seeds: Sequence[int], sets: Sequence[Floats], letter: str) -> bytes:
    header = ",".join(["seed", *(f"{letter}{i + 1}" for i in range(sets[0].shape[1]))])
    rows = (
        f"{seed},{line}"
        for seed, points in zip(seeds, sets, strict=True)
        for line in _lines(points, ",").splitlines(keepends=True)
    )
    return f"{header}\n{''.join(rows)}".encode()
