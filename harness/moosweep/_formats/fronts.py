"""A reference front from a file: all its sets as one."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from moosweep._core.errors import InputError
from moosweep._core.geometry import spans
from moosweep._core.problem import Problem
from moosweep._formats.contents import Contents, PointSet, in_words
from moosweep._formats.options import DoubtError, Options
from moosweep._formats.reader import read
from moosweep.compiled import Floats

_NEAR = 0.02  # of a true front's extent


def read_front(path: Path, own: Options, *, problem: Problem | None = None, runs: Options | None = None) -> Contents:
    """`own` are the front's options. A doubt that they leave is put to the options of the runs, and to the problem."""
    runs = runs or Options()
    lent = {option: getattr(runs, option) for option in ("decimal", "index") if getattr(own, option) is None}
    options = replace(own, blank="skip", shared=frozenset(lent), **lent)
    try:
        contents = read(path, options)
    except DoubtError as doubt:
        if doubt.option != "header":
            raise
        contents = read(path, replace(options, header=False))
        is_header = runs.header is not False and _is_header(contents.points, problem, runs.header)
        if is_header is None:
            raise
        contents = read(path, replace(options, header=True)) if is_header else contents
    problems = list(filter(None, contents.distinct("problem")))
    if len(problems) > 1:
        raise InputError(f"{path}: a front belongs to one problem, and this file has {in_words(problems)}")
    return replace(contents, sets=[PointSet(contents.points)], remarks_on_sets=())


def _is_header(points: Floats, problem: Problem | None, runs_have_one: bool | None) -> bool | None:
    """Whether the first row, 0, 1, …, is a header; None where that stays in doubt."""
    row, rest = points[0], points[1:]
    if runs_have_one and ((row <= rest).all() or (row == rest).all(axis=1).any()):
        return True  # it would blot out the whole front, or is there twice
    if problem and problem.has_front and _lie_on(problem.front(), points):
        return bool((row == rest).all(axis=1).any())
    return None


def _lie_on(front: Floats, points: Floats) -> bool:
    """Whether the first point is one of the front's own, and the others are close to it."""
    from scipy.spatial import KDTree

    extent = spans(front.min(axis=0), front.max(axis=0))
    with np.errstate(over="ignore"):
        distances, _ = KDTree(front / extent).query(np.clip(points / extent, -1e100, 1e100))
    return bool(distances[0] < 1e-9 and distances.max() < _NEAR)
