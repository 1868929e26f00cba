"""Random numbers inside kernels: Blackman and Vigna's xoshiro256++ on a run's `stream`."""

import numpy as np
from numpy.typing import NDArray

from moosweep.compiled import Integers, leaf

Stream = NDArray[np.uint64]


@leaf
def bits(stream: Stream) -> np.uint64:
    a, b, c, d = stream[0], stream[1], stream[2], stream[3]
    total = a + d
    result: np.uint64 = ((total << np.uint64(23)) | (total >> np.uint64(41))) + a
    c ^= a
    d ^= b
    stream[0], stream[1], stream[2] = a ^ d, b ^ c, c ^ (b << np.uint64(17))
    stream[3] = (d << np.uint64(45)) | (d >> np.uint64(19))
    return result


@leaf
def fraction(word: np.uint64) -> float:
    """The top 53 bits as a number in [0, 1)."""
    return float(np.int64(word >> np.uint64(11))) * 2.0**-53


@leaf
def draw_uniform(stream: Stream) -> float:
    """A kernel for a random number in [0, 1). It advances `stream`, which is a run's `stream`."""
    return fraction(bits(stream))


@leaf
def draw_below(stream: Stream, count: int) -> int:
    """A kernel for a random whole number from 0 to `count` - 1. It advances `stream`, which is a run's `stream`."""
    return int(draw_uniform(stream) * count)


@leaf
def draw_two_below(stream: Stream, count: int) -> tuple[int, int]:
    """Two different numbers, if there are two."""
    first, step = draw_below(stream, count), 1 + draw_below(stream, count - 1)
    return first, first + step - (count if first + step >= count else 0)


@leaf
def draw_next(stream: Stream, items: Integers, drawn: int) -> int:
    """One step of a shuffle: move a random one of items[drawn:] to that place, and return it."""
    other = drawn + draw_below(stream, len(items) - drawn)
    items[drawn], items[other] = items[other], items[drawn]
    return int(items[drawn])
