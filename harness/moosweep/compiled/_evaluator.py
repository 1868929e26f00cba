"""A run's problem as a kernel can call it."""

import math
from typing import NamedTuple

from moosweep.compiled._declare import Floats, leaf
from moosweep.compiled._intrinsics import call_c, call_objective, float_bits

# The least violation of a penalised design: behind those that break a constraint, which show a way to feasibility.
PENALTY_VIOLATION = 1e30

# A run's tally: evaluations made, the last one's violation, the highest value seen, and each objective's limit.
HIGHEST, LIMITS = 2, 3
# The log of an archive: the rows that are filled, the function that empties it, and rows of a number, f and x.
FILLED, EMPTY_IT, ROWS = 0, 1, 2


class Evaluator(NamedTuple):
    """A run's problem in the form that a compiled loop can call. Its fields are private.

    `with run.evaluator() as evaluator` gives one, for `evaluate_one` and `evaluate_with_penalty` inside that block.
    """

    address: int
    settings: Floats
    signs: Floats
    tally: Floats  # evaluations made, and the constraint violation of the last one
    culprit: Floats  # the solution that gave NaN, for the message
    log: Floats  # empty without an archive


@leaf
def _record(log: Floats, evaluation: float, x: Floats, f: Floats) -> None:
    width = 1 + len(f) + len(x)
    start = ROWS + int(log[FILLED]) * width
    log[start] = evaluation
    objectives, variables = log[start + 1 :], log[start + 1 + len(f) :]
    for i in range(len(f)):
        objectives[i] = f[i]
    for j in range(len(x)):
        variables[j] = x[j]
    log[FILLED] += 1
    if start + width == len(log):
        call_c(int(log[EMPTY_IT]))
        if log[FILLED]:
            raise InterruptedError


@leaf
def evaluate_one(evaluator: Evaluator, x: Floats, f: Floats) -> float:
    """A kernel that spends one evaluation: it writes the minimised objectives of `x` to `f`, and returns the violation.

    `x` has an entry for each variable, within the bounds, and `f` one for each objective. The violation is 0 where `x`
    is feasible. The `evaluator` counts the evaluation, and the caller keeps to the budget.
    """
    call_objective(evaluator.address, x, f, evaluator.settings)
    evaluator.tally[0] += 1
    for i in range(len(f)):
        if (float_bits(f[i]) >> 52) & 0x7FF == 0x7FF:
            for j in range(len(x)):
                evaluator.culprit[j] = x[j]
            raise FloatingPointError("the problem returned NaN or an infinite objective")
        f[i] *= evaluator.signs[i]
    violation: float = evaluator.tally[1]
    if len(evaluator.log) and violation <= 0:
        _record(evaluator.log, evaluator.tally[0], x, f)
    return violation


@leaf
def penalty_violation(f: Floats, limits: Floats) -> float:
    """A violation that grows with the number and the size of the penalties in f, and is far from overflowing."""
    total = 0.0
    for k in range(len(f)):
        if f[k] >= limits[k]:
            total += PENALTY_VIOLATION * math.log(f[k])
    return total


@leaf
def evaluate_with_penalty(evaluator: Evaluator, x: Floats, f: Floats) -> float:
    """As `evaluate_one`, but a design with a penalty, such as 1e30, gets a violation of at least `PENALTY_VIOLATION`.

    The arguments are those of `evaluate_one`. What counts as a penalty is judged by the run's first call of
    `run.evaluate`, so make that before.
    """
    return evaluate_one(evaluator, x, f) or penalty_violation(f, evaluator.tally[LIMITS:])
