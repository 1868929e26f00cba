"""Ordering short arrays inside kernels."""

import numpy as np

from moosweep.compiled._declare import Floats, Integers, kernel, leaf

_COUNTED = 256  # up to here, counting smaller keys with vector instructions beats merging


@leaf
def _place_by_counting(keys: Floats, first: int, order: Integers) -> None:
    order[:] = -1
    for i in range(len(keys)):
        key, place = keys[i], 0
        for j in range(len(keys)):
            place += keys[j] < key
        while order[place] >= 0:  # an equal key came earlier
            place += 1
        order[place] = first + i


@leaf
def _merge(keys: Floats, left: Integers, right: Integers, out: Integers) -> None:
    i = j = 0
    for place in range(len(out)):
        if j == len(right) or (i < len(left) and keys[left[i]] <= keys[right[j]]):
            out[place] = left[i]
            i += 1
        else:
            out[place] = right[j]
            j += 1


@kernel
def ascending(keys: Floats) -> Integers:
    """A kernel for the indices that sort a row of keys. Equal keys stay in their given order.

    >>> ascending(np.array([3.0, 1.0, 3.0, 2.0])).tolist()
    [1, 3, 0, 2]
    """
    order, spare = np.empty(len(keys), np.int64), np.empty(len(keys), np.int64)
    for start in range(0, len(keys), _COUNTED):
        _place_by_counting(keys[start : start + _COUNTED], start, order[start : start + _COUNTED])
    width = _COUNTED
    while width < len(keys):
        for start in range(0, len(keys), 2 * width):
            middle, end = start + width, start + 2 * width
            _merge(keys, order[start:middle], order[middle:end], spare[start:end])
        order, spare, width = spare, order, 2 * width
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
