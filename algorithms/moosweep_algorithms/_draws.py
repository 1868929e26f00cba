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
def uniform(stream: Stream) -> float:
    return fraction(bits(stream))


@leaf
def below(stream: Stream, count: int) -> int:
    return int(uniform(stream) * count)


@leaf
def two_below(stream: Stream, count: int) -> tuple[int, int]:
    """Two different numbers, if there are two."""
    first, step = below(stream, count), 1 + below(stream, count - 1)
    return first, first + step - (count if first + step >= count else 0)


@leaf
def draw_next(stream: Stream, items: Integers, drawn: int) -> int:
    """One step of a shuffle: move a random one of items[drawn:] to that place, and return it."""
    other = drawn + below(stream, len(items) - drawn)
    items[drawn], items[other] = items[other], items[drawn]
    return int(items[drawn])
