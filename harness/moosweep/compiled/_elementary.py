"""exp, log and a count of bits. Unlike the C library's, they vectorise and give the same bits on every system."""

import math

import numpy as np

from moosweep.compiled._declare import leaf
from moosweep.compiled._intrinsics import bits_float, float_bits, fused

_LN2_HIGH, _LN2_LOW = 0.6931471803691238, 1.9082149292705877e-10
_ROUNDER = 1.5 * 2.0**52  # adding it leaves the nearest integer in the low bits
_SQRT_HALF_BITS = 0x3FE6A09E667F3BCD
_EXP_SERIES = tuple(1 / math.factorial(n) for n in range(12, -1, -1))
_ATANH_SERIES = tuple(2 / n for n in range(19, 0, -2))


@leaf
def exp(x: float) -> float:
    """A kernel for e to the power x, to a relative 1e-15, without a call or a branch. x is held to [-708, 709].

    >>> round(exp(1.0), 12)
    2.718281828459
    """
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
    """A kernel for the natural logarithm of a float x > 0, to a relative 1e-15, without a call or a branch.

    0 and the subnormal numbers, which lie under 2.3e-308, give about -709.

    >>> round(log(2.0), 12)
    0.69314718056
    """
    k = (float_bits(x) - _SQRT_HALF_BITS) >> 52
    mantissa = bits_float(float_bits(x) - (k << 52))
    s = (mantissa - 1.0) / (mantissa + 1.0)
    series = _ATANH_SERIES[0]
    for n in range(1, 10):
        series = fused(series, s * s, _ATANH_SERIES[n])
    result: float = fused(float(np.int32(k)), 0.6931471805599453, s * series)
    return result


@leaf
def set_bits(word: int) -> int:
    """A kernel for how many of the 64 bits of a word are set, in the form that compiles to one instruction.

    >>> set_bits(5), set_bits(-1)
    (2, 64)
    """
    bits = np.uint64(word)
    bits -= (bits >> np.uint64(1)) & np.uint64(0x5555555555555555)
    bits = (bits & np.uint64(0x3333333333333333)) + ((bits >> np.uint64(2)) & np.uint64(0x3333333333333333))
    bits = (bits + (bits >> np.uint64(4))) & np.uint64(0x0F0F0F0F0F0F0F0F)
    return int(np.int64((bits * np.uint64(0x0101010101010101)) >> np.uint64(56)))
