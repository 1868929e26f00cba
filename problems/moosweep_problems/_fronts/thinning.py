"""jMetal's 4,000-point fronts of DTLZ3 and DTLZ4, rebuilt by the rule that the order of their rows shows.

The files hold points of a grid by falling crowding distance. The result here is near them, and not the same.
"""

from collections.abc import Callable

import numpy as np

from moosweep.compiled import Floats
from moosweep.geometry import crowding_in_fronts, nondominated

_KEPT = 4000


def thinned_grid(evaluate: Callable[[Floats], Floats], steps: Floats) -> Floats:
    """Add a three-objective front's grid row by row, and after each keep the 4,000 least crowded points."""
    F = np.empty((0, 3))
    for step in steps:
        F = np.vstack([F, evaluate(np.column_stack([np.full_like(steps, step), steps, np.full_like(steps, 0.5)]))])
        F = F[nondominated(F)]
        if len(F) > _KEPT:
            orders = np.array([np.lexsort(F.T[: k + 1]) for k in range(3)])  # ties go by the earlier objectives
            F = F[(-crowding_in_fronts(F, np.zeros(len(F), np.int64), orders)).argsort(kind="stable")[:_KEPT]]
    return F
