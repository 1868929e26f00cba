"""Sets of objective vectors as users give them, and their signs."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from moosweep._errors import InputError
from moosweep.compiled import Floats


def checked_points(values: Any, what: str) -> Floats:
    """A writable, contiguous matrix of finite numbers, one point a row."""
    try:
        if isinstance(values, np.ndarray) and values.dtype == object:  # as pandas reads a stored front
            values = values.tolist()
        points = np.array(values, dtype=np.float64, order="C", ndmin=2)
    except (TypeError, ValueError):
        raise InputError(f"{what} must be rows of numbers, all of one length") from None
    if points.ndim != 2:
        raise InputError(f"{what} must have one point a row, not the shape {points.shape}")
    if not np.isfinite(points).all():
        row = int(np.flatnonzero(~np.isfinite(points).all(axis=1))[0])
        raise InputError(f"row {row} of {what} holds NaN or infinity: {points[row].tolist()}")
    return points


def signs_of(maximise: bool | Sequence[bool], objectives: int) -> Floats:
    """-1 for each maximised objective and 1 for the others."""
    flags = np.asarray(maximise)
    if flags.dtype != bool or flags.shape not in ((), (objectives,)):
        raise InputError(f"maximise must be true, false, or one of these for each of {objectives} objectives")
    return np.where(flags, -1.0, 1.0) * np.ones(objectives)
