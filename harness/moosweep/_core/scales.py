"""When the objectives' units decide a score, and the words for that."""

import numpy as np

from moosweep.compiled import Floats, Mask

_UNEVEN = 20  # past this ratio of ranges, the narrowest objective adds about a thousandth to a distance
_ROUNDING = 1e-14


def uneven_ranges(points: Floats) -> str | None:
    """The narrowest and the widest of the objectives' ranges, as '0.04 to 1.8e+09', if they differ widely."""
    if not len(points):
        return None
    low, high = points.min(axis=0), points.max(axis=0)
    halves = (high / 2 - low / 2)[_extends(low, high)]  # a whole range can overflow
    if not len(halves) or halves.max() / _UNEVEN <= halves.min():
        return None
    return f"{2 * float(halves.min()):.3g} to {2 * float(halves.max()):.3g}"


def flat_objectives(ideal: Floats, nadir: Floats) -> str | None:
    """The objectives that a box cannot scale, as 'objectives 1, 3'."""
    flat = [str(i + 1) for i in np.flatnonzero(~_extends(ideal, nadir))]
    return f"objective{'s' if len(flat) > 1 else ''} {', '.join(flat)}" if flat else None


def _extends(low: Floats, high: Floats) -> Mask:
    return high / 2 - low / 2 > _ROUNDING * np.maximum(np.abs(low), np.abs(high))


def uneven_notice(subject: str, ranges: str) -> str:
    return (
        f"{subject} is on raw objectives whose ranges differ widely ({ranges}), so the widest decides it; "
        "set its parameter normalise to true"
    )


def flat_notice(subject: str, objectives: str) -> str:
    return (
        f"{subject} is scaled by a front without extent ({objectives}), so it depends on the objectives' units; "
        "give a wider front, or its parameters ideal and nadir"
    )
