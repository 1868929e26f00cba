"""The compiled path, for plug-ins that want it: kernels, and a run's problem as a kernel can call it.

A kernel is a function in numba's subset of Python, called with positional arguments. It is compiled when
first used and cached on disk, until its code or a value that it uses changes.

The kernels that moosweep offers can be called from Python and from your own. They check nothing: give them
C-contiguous arrays of float64 or int64, of the stated shapes and without NaN.
"""

from moosweep.compiled._declare import Floats, Integers, Mask, kernel, leaf
from moosweep.compiled._elementary import exp, log, set_bits
from moosweep.compiled._evaluator import PENALTY_VIOLATION, Evaluator, evaluate_one, evaluate_with_penalty
from moosweep.compiled._sorting import ascending, first_least, insert_sorted
from moosweep.compiled._variables import CHOICE, INTEGER, REAL, mutated_value

__all__ = [
    "CHOICE",
    "INTEGER",
    "PENALTY_VIOLATION",
    "REAL",
    "Evaluator",
    "Floats",
    "Integers",
    "Mask",
    "ascending",
    "evaluate_one",
    "evaluate_with_penalty",
    "exp",
    "first_least",
    "insert_sorted",
    "kernel",
    "leaf",
    "log",
    "mutated_value",
    "set_bits",
]
