"""The compiled path, for plug-ins that want it: kernels, and arithmetic that vectorises inside them.

A kernel is a function in numba's subset of Python, called with positional arguments. It is compiled when
first used and cached on disk. It may assume that no value is NaN.
"""

import functools
import math
from collections.abc import Callable
from typing import Any, NamedTuple, TypeVar, cast

import numpy as np
from numpy.typing import NDArray

from moosweep._jit import Lazy, bits_float, call_objective, dispatcher, float_bits, fused

__all__ = ["Evaluator", "Floats", "Integers", "Mask", "evaluate_one", "exp", "kernel", "leaf", "log"]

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
    """A run's problem in the form that a compiled loop can call, through `evaluate_one`."""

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


_LN2_HIGH, _LN2_LOW = 0.6931471803691238, 1.9082149292705877e-10
_ROUNDER = 1.5 * 2.0**52  # adding it leaves the nearest integer in the low bits
_SQRT_HALF_BITS = 0x3FE6A09E667F3BCD
_EXP_SERIES = tuple(1 / math.factorial(n) for n in range(12, -1, -1))
_ATANH_SERIES = tuple(2 / n for n in range(19, 0, -2))


@leaf
def exp(x: float) -> float:
    """e to the power x, to a relative 1e-15, without a call or a branch. x is held to [-708, 709]."""
    x = min(max(x, -708.0), 709.0)
    shifted = fused(x, 1.4426950408889634, _ROUNDER)
    k = shifted - _ROUNDER
    r = fused(k, -_LN2_LOW, fused(k, -_LN2_HIGH, x))
    series = _EXP_SERIES[0]
    for n in range(1, 13):
        series = fused(series, r, _EXP_SERIES[n])
    result: float = bits_float(float_bits(series) + (float_bits(shifted) << 52))
    return result


@leaf
def log(x: float) -> float:
    """The logarithm of x > 0, to a relative 1e-15, without a call or a branch. log(0) is about -709."""
    k = (float_bits(x) - _SQRT_HALF_BITS) >> 52
    mantissa = bits_float(float_bits(x) - (k << 52))
    s = (mantissa - 1.0) / (mantissa + 1.0)
    series = _ATANH_SERIES[0]
    for n in range(1, 10):
        series = fused(series, s * s, _ATANH_SERIES[n])
    result: float = fused(float(np.int32(k)), 0.6931471805599453, s * series)
    return result
