"""A non-dominated set in buckets of neighbours. A bucket's bounding box tells whether a new point can concern it.

This is the ND-tree of Jaszkiewicz and Lust with one level, whose boxes are all tested at once by vector instructions.
"""

from typing import NamedTuple

import numpy as np

from moosweep.compiled import Floats, Integers, Mask, leaf

SIZE = 64


class Buckets(NamedTuple):
    members: Floats  # by bucket, objective and place
    numbers: Integers  # by bucket and place: how many points had entered before this one
    counts: Integers
    low: Floats  # by objective and bucket
    high: Floats
    totals: Integers  # the buckets in use, and the points that have entered
    scratch: Floats


def empty_buckets(objectives: int, room: int) -> Buckets:
    return Buckets(
        np.empty((room, objectives, SIZE)),
        np.empty((room, SIZE), np.int64),
        np.zeros(room, np.int64),
        np.empty((objectives, room)),
        np.empty((objectives, room)),
        np.zeros(2, np.int64),
        np.empty((3, max(room, SIZE))),
    )


def with_room(buckets: Buckets, points: int) -> Buckets:
    """Room for this many new points. Each can split a full bucket, and half a bucket of them can fill one again."""
    used = int(buckets.totals[0])
    needed = used + min(used, points) + 2 * points // SIZE + 2
    if needed <= len(buckets.counts):
        return buckets
    larger = empty_buckets(len(buckets.low), needed + needed // 4)
    larger.members[:used], larger.numbers[:used] = buckets.members[:used], buckets.numbers[:used]
    larger.low[:, :used], larger.high[:, :used] = buckets.low[:, :used], buckets.high[:, :used]
    larger.counts[:used], larger.totals[:] = buckets.counts[:used], buckets.totals
    return larger


def held(buckets: Buckets) -> Integers:
    """The numbers of the members, rising."""
    used = buckets.totals[0]
    return np.sort(buckets.numbers[:used][np.arange(SIZE) < buckets.counts[:used, None]])


@leaf
def _excess(columns: Floats, count: int, f: Floats, sign: float, out: Floats) -> float:
    """For each of the first columns, the largest of sign·(column - f). Returns the least of those."""
    column, value = columns[0], f[0]
    for i in range(count):
        out[i] = sign * (column[i] - value)
    for k in range(1, len(f)):
        column, value = columns[k], f[k]
        for i in range(count):
            out[i] = max(out[i], sign * (column[i] - value))
    least = np.inf
    for i in range(count):
        least = min(least, out[i])
    return least


@leaf
def _fit_box(buckets: Buckets, bucket: int) -> None:
    for k in range(len(buckets.low)):
        column, low, high = buckets.members[bucket, k], np.inf, -np.inf
        for i in range(buckets.counts[bucket]):
            low, high = min(low, column[i]), max(high, column[i])
        buckets.low[k, bucket], buckets.high[k, bucket] = low, high


@leaf
def _move(buckets: Buckets, source: int, target: int, staying: Floats) -> None:
    """The members whose `staying` is not above 0 go to the bucket `target`, or nowhere if that is negative."""
    members, numbers, counts = buckets.members, buckets.numbers, buckets.counts
    for i in range(counts[source] - 1, -1, -1):
        if staying[i] <= 0:
            last = counts[source] = counts[source] - 1
            if target >= 0:
                for k in range(members.shape[1]):
                    members[target, k, counts[target]] = members[source, k, i]
                numbers[target, counts[target]] = numbers[source, i]
                counts[target] += 1
            for k in range(members.shape[1]):
                members[source, k, i] = members[source, k, last]
            numbers[source, i] = numbers[source, last]
    _fit_box(buckets, source)


@leaf
def _split(buckets: Buckets, bucket: int) -> None:
    """In halves, along the objective in which the bucket spans the largest share of the whole set."""
    used, widest, share = buckets.totals[0], 0, -1.0
    for k in range(len(buckets.low)):
        low, high = np.inf, -np.inf
        for other in range(used):
            low, high = min(low, buckets.low[k, other] / 2), max(high, buckets.high[k, other] / 2)
        own = buckets.high[k, bucket] / 2 - buckets.low[k, bucket] / 2
        if own > 0 and own / (high - low) > share:
            widest, share = k, own / (high - low)
    column, staying = buckets.members[bucket, widest], buckets.scratch[2]
    for i in range(SIZE):
        place = 0
        for j in range(SIZE):
            place += (column[j] < column[i]) | ((column[j] == column[i]) & (j < i))
        staying[i] = place < SIZE // 2
    target = 0
    while target < used and buckets.counts[target]:
        target += 1
    buckets.totals[0] = max(used, target + 1)
    _move(buckets, bucket, target, staying)
    _fit_box(buckets, target)


@leaf
def _admit(buckets: Buckets, f: Floats) -> bool:
    members, counts, used = buckets.members, buckets.counts, buckets.totals[0]
    below, above, excess = buckets.scratch[0], buckets.scratch[1], buckets.scratch[2]
    if _excess(buckets.low, used, f, 1.0, below) <= 0:
        for bucket in range(used):
            if below[bucket] <= 0 and _excess(members[bucket], counts[bucket], f, 1.0, excess) <= 0:
                return False
    _excess(buckets.high, used, f, -1.0, above)
    nearest, distance = 0, np.inf
    for bucket in range(used):
        if above[bucket] <= 0 and _excess(members[bucket], counts[bucket], f, -1.0, excess) <= 0:
            _move(buckets, bucket, -1, excess)
        if max(below[bucket], above[bucket]) < distance:
            nearest, distance = bucket, max(below[bucket], above[bucket])
    place = counts[nearest]
    for k in range(len(f)):
        members[nearest, k, place] = f[k]
        buckets.low[k, nearest] = min(buckets.low[k, nearest], f[k]) if place else f[k]
        buckets.high[k, nearest] = max(buckets.high[k, nearest], f[k]) if place else f[k]
    buckets.numbers[nearest, place], counts[nearest] = buckets.totals[1], place + 1
    buckets.totals[0], buckets.totals[1] = max(used, 1), buckets.totals[1] + 1
    if counts[nearest] == SIZE:
        _split(buckets, nearest)
    return True


@leaf
def offer(buckets: Buckets, F: Floats, entered: Mask) -> None:
    """Each row in turn enters, unless a member is at least as good in every objective, and ousts those it dominates."""
    for i in range(len(F)):
        entered[i] = _admit(buckets, F[i])
