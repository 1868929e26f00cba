"""Random numbers inside kernels: Blackman and Vigna's xoshiro256++ on a run's `stream`."""

import numpy as np
from numpy.typing import NDArray

from moosweep.compiled import Integers, leaf

Stream = NDArray[np.uint64]
State = tuple[np.uint64, np.uint64, np.uint64, np.uint64]  # a stream's words, which a loop can keep in registers


@leaf
def state_of(stream: Stream) -> State:
    return stream[0], stream[1], stream[2], stream[3]


@leaf
def store_state(state: State, stream: Stream) -> None:
    stream[0], stream[1], stream[2], stream[3] = state


@leaf
def stepped(state: State) -> tuple[np.uint64, State]:
    """64 random bits, and the next state."""
    a, b, c, d = state
    total = a + d
    word = ((total << np.uint64(23)) | (total >> np.uint64(41))) + a
    c ^= a
    d ^= b
    return word, (a ^ d, b ^ c, c ^ (b << np.uint64(17)), (d << np.uint64(45)) | (d >> np.uint64(19)))


@leaf
def fraction(word: np.uint64) -> float:
    """The top 53 bits as a number in [0, 1)."""
    return float(np.int64(word >> np.uint64(11))) * 2.0**-53


@leaf
def draw_uniform(stream: Stream) -> float:
    """A kernel for a random number in [0, 1). It advances `stream`, which is a run's `stream`."""
    word, state = stepped(state_of(stream))
    store_state(state, stream)
    return fraction(word)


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
