"""Ordering short arrays inside kernels."""

import numpy as np

from moosweep.compiled._declare import Floats, Integers, kernel, leaf

_NEAR = 8  # a bucket of up to so many keys is not divided further
_WIDEST = 1e300  # the widest range that is divided evenly, and the reciprocal of the narrowest


@leaf
def _distribute(keys: Floats, rows: Integers, spare: Floats, work: Integers) -> bool:
    """Move the keys and their rows into as many buckets of equal width, and keep the order within each.

    `work` has three rows, and its first gets the end of each bucket. Returns false if all keys are equal.
    """
    size, ends, buckets, spare_rows = len(keys), work[0], work[1], work[2]
    low, high = np.inf, -np.inf
    for i in range(size):
        low, high = min(low, keys[i]), max(high, keys[i])
    if not low < high:
        return False
    for i in range(size):
        spare[i], spare_rows[i], ends[i] = keys[i], rows[i], 0
    scale = (size - 1) / (high - low)
    if 1 / _WIDEST < scale < _WIDEST:
        for i in range(size):
            buckets[i] = min(np.uint32(np.int32((keys[i] - low) * scale)), np.uint32(size - 1))
    else:
        _by_halves(keys, low, high, buckets)
    for i in range(size):
        ends[np.uint64(buckets[i])] += 1
    start = 0
    for bucket in range(size):
        ends[bucket], start = start, start + ends[bucket]
    for i in range(size):
        place = np.uint64(ends[np.uint64(buckets[i])])
        ends[np.uint64(buckets[i])] += 1
        keys[place], rows[place] = spare[i], spare_rows[i]
    return True


@leaf
def _by_halves(keys: Floats, low: float, high: float, buckets: Integers) -> None:
    """For a range that is too wide or too narrow to divide by. The extremes get buckets of their own."""
    middle = max(low, -_WIDEST) / 2 + min(high, _WIDEST) / 2
    for i in range(len(keys)):
        buckets[i] = 0 if keys[i] == low else 3 if keys[i] == high else 1 + (keys[i] > middle)


@kernel
def ascending(keys: Floats) -> Integers:
    """A kernel for the indices that sort a row of keys. Equal keys stay in their given order.

    >>> ascending(np.array([3.0, 1.0, 3.0, 2.0])).tolist()
    [1, 3, 0, 2]
    """
    # Buckets are divided until each key is near its place. Its neighbours then tell that place, without a branch.
    size = len(keys)
    numbers, work = np.empty((2, size + 2 * _NEAR)), np.empty((5, size + 2), np.int64)
    padded, rows, crowded, waiting = numbers[0], work[3], work[4], 2 * (size > _NEAR)
    own = padded[_NEAR:]
    for i in range(_NEAR):
        padded[i], own[size + i] = -np.inf, np.inf
    for i in range(size):
        own[i], rows[i] = keys[i], i
    crowded[0], crowded[1] = 0, size
    while waiting:
        waiting -= 2
        first, last = crowded[waiting], crowded[waiting + 1]
        start = first
        for bucket in range(last - first if _distribute(own[first:last], rows[first:last], numbers[1], work) else 0):
            end = first + work[0, bucket]
            if end - start > _NEAR:
                crowded[waiting], crowded[waiting + 1] = start, end
                waiting += 2
            start = end
    places, order = work[0], np.empty(size, np.int64)
    for i in range(size):
        place = np.int64(i)
        for step in range(1, _NEAR):
            place += np.int64(own[i + step] < own[i]) - np.int64(padded[i + _NEAR - step] > own[i])
        places[i], order[i] = place, i  # so that even a NaN leaves no index out of range
    for i in range(size):
        order[np.uint64(places[i])] = rows[i]
    return order


@leaf
def first_least(values: Floats) -> int:
    """A kernel for the index of the least value, and of equals the first. `values` must not be empty.

    >>> first_least(np.array([3.0, 1.0, 1.0]))
    1
    """
    least = np.inf
    for i in range(len(values)):
        least = min(least, values[i])
    place = len(values) - 1
    for i in range(len(values)):
        place = min(place, i if values[i] == least else len(values))
    return place


@leaf
def insert_sorted(F: Floats, objective: int, point: int, order: Integers) -> None:
    """A kernel that puts the row number `point` into `order`, which lists rows of F by rising `objective`.

    The last place of `order` must be free. The point comes after those that equal it.

    >>> order = np.array([0, 1, -1])
    >>> insert_sorted(np.array([[1.0], [3.0], [2.0]]), 0, 2, order)
    >>> order.tolist()
    [0, 2, 1]
    """
    place = len(order) - 1
    while place > 0 and F[order[place - 1], objective] > F[point, objective]:
        order[place] = order[place - 1]
        place -= 1
    order[place] = point
