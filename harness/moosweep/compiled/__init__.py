"""The compiled path, for plug-ins that want it: kernels, and a run's problem as a kernel can call it.

A kernel is a function in numba's subset of Python, called with positional arguments. It is compiled when
first used and cached on disk, until its code or a value that it uses changes.
"""

import functools
from collections.abc import Callable
from typing import Any, NamedTuple, TypeVar, cast

import numpy as np
from numpy.typing import NDArray

from moosweep.compiled._intrinsics import call_objective, float_bits
from moosweep.compiled._jit import Lazy, dispatcher

__all__ = ["Evaluator", "Floats", "Integers", "Mask", "evaluate_one", "kernel", "leaf"]

Floats = NDArray[np.float64]
Integers = NDArray[np.int64]
Mask = NDArray[np.bool_]
_Function = TypeVar("_Function", bound=Callable[..., Any])


def kernel(function: _Function) -> _Function:
    """Compile a function."""
    return cast(_Function, Lazy(function, functools.partial(dispatcher, allocates=True)))


def leaf(function: _Function) -> _Function:
    """Compile a function that creates no array. It counts no references, so slices cost nothing in it."""
    return cast(_Function, Lazy(function, functools.partial(dispatcher, allocates=False)))


class Evaluator(NamedTuple):
    """A run's problem in the form that a compiled loop can call, through `evaluate_one`. Its fields are private."""

    address: int
    settings: Floats
    signs: Floats
    tally: Floats  # evaluations made, and the constraint violation of the last one


@leaf
def evaluate_one(evaluator: Evaluator, x: Floats, f: Floats) -> float:
    """Spend one evaluation: write the minimised objectives of `x` to `f` and return its violation."""
    call_objective(evaluator.address, x, f, evaluator.settings)
    evaluator.tally[0] += 1
    for i in range(len(f)):
        if (float_bits(f[i]) >> 52) & 0x7FF == 0x7FF:
            raise FloatingPointError("the problem returned NaN or an infinite objective")
        f[i] *= evaluator.signs[i]
    violation: float = evaluator.tally[1]
    return violation
