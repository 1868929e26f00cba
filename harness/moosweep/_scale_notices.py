"""Telling the user when the objectives' units, or their origin, do not suit an algorithm."""

import warnings

import numpy as np

from moosweep._contracts.algorithm import Algorithm
from moosweep._contracts.problem import Problem
from moosweep._errors import Notice
from moosweep.compiled import Floats

_UNEVEN = 50  # the ratio of objective ranges past which raw objectives get a notice
_APART = 50  # a shared value that is this many ranges beyond all others looks like a penalty
_SAMPLE = 100  # points of a known front


def notice_at_start(algorithm: Algorithm, problem: Problem, first: Floats) -> bool:
    """What the first population shows. Returns whether there was a notice."""
    message = _mild_penalty(problem, first) or _uneven_scales(algorithm, problem, first)
    if message:
        warnings.warn(message, Notice, stacklevel=4)
    return bool(message)


def _mild_penalty(problem: Problem, first: Floats) -> str | None:
    """One far value that several members share, which is too small to be taken for a penalty beyond doubt."""
    ordered = np.sort(first, axis=0)
    for k in np.flatnonzero(ordered[-1] == ordered[-2]) if len(first) > 1 else ():
        values = np.unique(ordered[:, k]).tolist()
        if len(values) > 3 and values[-1] - values[-2] > _APART * (values[-2] - values[0]):
            sign = int(problem._signs[k])
            return (
                f"{problem.names[k]} is often {sign * values[-1]:g}, which distorts the scale of its other values; "
                f"if that is a penalty, use a constraint, or {sign * 1e30:g}, which counts as infeasible"
            )
    return None


def _uneven_scales(algorithm: Algorithm, problem: Problem, first: Floats) -> str | None:
    if getattr(algorithm, "normalise", True) or _range_ratio(first) <= _UNEVEN:
        return None
    # A first population can be lopsided where the front is not, as on ZDT4.
    if problem.has_front and _range_ratio(problem.front(_SAMPLE)) <= _UNEVEN:
        return None
    return (
        f"this algorithm works on raw objectives, whose ranges here differ more than {_UNEVEN}-fold, "
        "so the widest will steer the search; set normalise: true"
    )


def _range_ratio(F: Floats) -> float:
    ranges = np.ptp(F / 2, axis=0).tolist() if len(F) else [0.0]  # halves cannot overflow
    return float(max(ranges) / min(filter(None, ranges))) if any(ranges) else 1.0


def notice_at_end(algorithm: Algorithm, problem: Problem, first: Floats, last: Floats) -> None:
    """Judged by the front that was found, since a first population can be a thousand times as wide.

    A known front has the last word: the run may have stopped short of it, or found only a part.
    """
    # Where the front found is a point or was meant to be a small part, the first population shows the extent.
    whole = len(last) and (last != last[0]).any() and not hasattr(algorithm, "preference")
    message = _misfit(algorithm, last if whole else np.vstack([first, last]))
    if message and problem.has_front:
        message = _misfit(algorithm, problem.front(_SAMPLE) * problem._signs)
    if message:
        warnings.warn(message, Notice, stacklevel=4)


def _misfit(algorithm: Algorithm, F: Floats) -> str | None:
    if not len(F):
        return None
    low, high = F.min(axis=0), F.max(axis=0)
    with np.errstate(over="ignore", invalid="ignore"):
        return algorithm._scale_notice(low, high - low) if (high > low).any() else None
