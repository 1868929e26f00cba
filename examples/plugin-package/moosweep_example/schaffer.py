"""A problem on the compiled path."""

import numpy as np

import moosweep
from moosweep.compiled import leaf


@leaf
def _schaffer(x, f, settings):
    f[0], f[1] = x[0] ** 2, (x[0] - settings[0]) ** 2


# Raise the revision whenever the numbers change, so that stored runs are made again.
@moosweep.register_problem("schaffer", revision=1)
def schaffer(distance: float = 2.0) -> moosweep.Problem:
    """The squared distances to two points on a line."""
    evaluate = moosweep.CompiledObjectives(_schaffer, objectives=2, settings=[distance])

    def front(points):
        return evaluate(np.linspace(0, distance, points)[:, None])

    return moosweep.Problem(evaluate, lower=[-10], upper=[10], objectives=2, front=front)
