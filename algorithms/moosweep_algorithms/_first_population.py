"""The population that every loop starts from."""

from moosweep import Run
from moosweep._core.penalties import LEAST_VIOLATION
from moosweep.compiled import Floats


def first_population(run: Run, size: int) -> tuple[Floats, Floats, Floats]:
    """Uniform samples with their objectives and violations.

    They are drawn anew while all have the same penalty, since breeding from those would only narrow the search.
    """
    while True:
        X = run.sample(min(size, run.remaining))
        F = run.evaluate(X)
        violation = run.violation(X, F)
        if run.remaining < size or violation[0] < LEAST_VIOLATION or (violation != violation[0]).any():
            return X, F, violation
