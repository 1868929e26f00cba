"""Penalties such as 1e6, which could be true objective values. They change nothing in a run, and get a notice."""

import math
import sys

import numpy as np

from moosweep._core.problem import Problem, parts_of
from moosweep.compiled import Floats

_APART = 50  # a gap of this many times the range of the values below it
_WIDE = 500  # a narrower gap counts only below a round number
_FEW = 4  # values, which show no range
_OUT_OF_SCALE = 5000  # times the size of most of a front's values; DTLZ3's reach half of that


def penalty_notice(problem: Problem, seen: Floats, found: Floats, known: Floats, normalises: bool) -> str | None:
    """The arrays are minimised and feasible.

    Args:
        seen: a sample of the run's solutions.
        found: the run's front.
        known: points of the true front, which are ordinary whatever their size.
        normalises: whether far values harm the algorithm even if they do not reach its front.
    """
    size = max(np.quantile(np.abs(found), 0.75, axis=0).max(), np.abs(known).max(initial=0))
    for k, values in enumerate(np.vstack([seen, found, known]).T):
        sign = int(parts_of(problem).signs[k])
        distinct = np.unique(values)
        best = float(distinct[0])
        is_far = len(distinct) > 1 and -best > _WIDE and _is_round(best)
        if is_far and _far_group(-distinct[::-1], -sign, -known[:, k].min(initial=np.inf)):
            return (
                f"{problem.names[k]} jumps to {sign * best:g}, far better than its other values; if that is a penalty, "
                f"its sign is wrong, since this objective is {'minimised' if sign > 0 else 'maximised'}"
            )
        highest_known, on_front = known[:, k].max(initial=-np.inf), np.unique(found[:, k])
        finding = _far_group(distinct, sign, highest_known)
        if not finding and len(on_front) > _FEW and on_front[-1] > _WIDE and _is_round(float(on_front[-1])):
            finding = _far_group(on_front, sign, highest_known)  # a first population can be as far out as a penalty
        if not finding and (values if normalises else found[:, k]).max() / _OUT_OF_SCALE > max(size, 1):
            finding = f"is at times over {_OUT_OF_SCALE:,} times the size of most values on the front"
        if finding:
            return (
                f"{problem.names[k]} {finding}, which can spoil the search; if that is a penalty, "
                f"use a constraint in its place, or {sign * 1e300:g}, which counts as infeasible"
            )
    return None


def _is_round(value: float) -> bool:
    """As people write a penalty: 1e6, 99999, or the largest float."""
    return value == float(f"{value:.4g}") or not str(abs(value)).strip("9.0") or abs(value) == sys.float_info.max


def _far_group(values: Floats, sign: int, highest_known: float) -> str | None:
    """Words for the highest of these rising values, if they lie together and far from all others."""
    top = float(values[-1])
    is_round = _is_round(top)
    if top <= highest_known:
        return None
    if len(values) == 1:
        return f"is {sign * top:g} in every solution found" if is_round and top > _WIDE else None
    last = int(np.diff(values / 2).argmax())  # of the ordinary values
    lowest, below, above = map(float, values[[0, last, last + 1]])
    gap, wide, constant = above - below, above - below > _WIDE, is_round and above == top
    if gap / _APART <= below - lowest or gap / 2 <= top - above:  # as on a staircase, whose steps are alike
        return None
    if not ((wide and constant) if last + 1 < _FEW else (wide or constant)):
        return None
    jump = f"to {sign * top:g}" if constant else f"by about {10.0 ** round(math.log10(min(gap, 1e300))):g}"
    return f"jumps {jump}, far from its other values"
