"""jMetal's 4,000-point fronts of DTLZ3 and DTLZ4, rebuilt by the rule that the order of their rows shows.

The files hold points of a grid by falling crowding distance. The result here is near them, and not the same.
"""

from collections.abc import Callable

import numpy as np

from moosweep._core.geometry import nondominated
from moosweep.compiled import Floats

_KEPT = 4000


def _crowding(F: Floats) -> Floats:
    distance, order = np.zeros(len(F)), np.arange(len(F))
    for column in F.T:
        order = order[column[order].argsort(kind="stable")]
        values = column[order]
        distance[order[1:-1]] += (values[2:] - values[:-2]) / (values[-1] - values[0])
        distance[order[[0, -1]]] = np.inf
    return distance


def thinned_grid(evaluate: Callable[[Floats], Floats], steps: Floats) -> Floats:
    """Add a three-objective front's grid row by row, and after each keep the 4,000 least crowded points."""
    F = np.empty((0, 3))
    for step in steps:
        F = np.vstack([F, evaluate(np.column_stack([np.full_like(steps, step), steps, np.full_like(steps, 0.5)]))])
        F = F[nondominated(F)]
        if len(F) > _KEPT:
            F = F[(-_crowding(F)).argsort(kind="stable")[:_KEPT]]
    return F
