"""The population that every loop starts from."""

from moosweep import Run
from moosweep.compiled import PENALTY_VIOLATION, Floats


def first_population(run: Run, size: int) -> tuple[Floats, Floats, Floats]:
    """X, F and the violations of `size` uniform samples, or of as many as the run's budget still allows.

    They are drawn anew while all have the same penalty, since breeding from those would only narrow the search.
    """
    while True:
        X = run.sample(min(size, run.remaining))
        F = run.evaluate(X)
        violation = run.violation(X, F)
        if run.remaining < size or violation[0] < PENALTY_VIOLATION or (violation != violation[0]).any():
            return X, F, violation
