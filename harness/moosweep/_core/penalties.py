"""Penalties: the huge objective values with which a problem marks a design as no good.

No arithmetic on objectives survives them, so a design that has one counts as infeasible. Its values stay as they are.
"""

import numpy as np

from moosweep.compiled import Floats, Mask, leaf
from moosweep.compiled._evaluator import penalty_violation

LEAST_PENALTY = 1e20
# What an algorithm gets for each objective of a design that has none, and as the violation of one that has failed.
# It lies beyond any other penalty's violation, and its cube is still finite.
BLANK = 1e100
_CERTAIN_PENALTY = 1e300
_GAP = 1e9  # between a penalty and the largest ordinary value


def is_blank(F: Floats) -> Mask:
    return np.asarray((F[:, 0] == BLANK) & (F[:, -1] == BLANK))


def penalty_limits(F: Floats) -> Floats:
    """For each objective, the value from which it is a penalty, judging by a run's first solutions.

    That is far above the ordinary ones, so objectives that are huge by their units are left alone.

    >>> penalty_limits(np.array([[1, 2, 3e25, 1e30], [2, 1e30, 4e25, 1e30]]))
    array([1.e+20, 1.e+20, 4.e+34, 1.e+20])
    """
    limits = np.full(F.shape[1], LEAST_PENALTY)
    for k in np.flatnonzero(np.abs(F).max(axis=0, initial=0) > LEAST_PENALTY / _GAP):
        sizes = np.unique(np.abs(F[F[:, k] != 0, k])).tolist()
        ordinary = sizes[0] if len(sizes) > 1 or sizes[0] < LEAST_PENALTY else 0.0
        for size in sizes:
            if size < max(LEAST_PENALTY, _GAP * ordinary):
                ordinary = size
        limits[k] = min(max(LEAST_PENALTY, _GAP * ordinary), _CERTAIN_PENALTY)
    return limits


@leaf
def add_penalties(F: Floats, limits: Floats, violation: Floats) -> None:
    for i in range(len(F)):
        violation[i] = violation[i] or penalty_violation(F[i], limits)
