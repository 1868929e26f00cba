"""How far an archive's hypervolume is from the front's, and when it first came within each of COCO's targets."""

import functools
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from moosweep._core.archive.archive import Entries
from moosweep._core.geometry import spans
from moosweep._core.indicator import Front, Indicator
from moosweep.compiled import Floats, Integers, leaf

TARGETS = np.concatenate([10.0 ** (-np.arange(51) / 10), [0], -(10.0 ** (np.arange(-25, -19) / 5))])
EXACT_UP_TO = 3  # objectives
_SAMPLES, _LEAST_ESTIMATED = 2**14, 31  # how many points estimate a volume, and how many targets they can tell apart
_FAR = 1e100  # whose square is finite


def targets_for(objectives: int) -> Floats:
    """Falling, from 1."""
    return TARGETS if objectives <= EXACT_UP_TO else TARGETS[:_LEAST_ESTIMATED]


@dataclass(frozen=True)
class Gap(Indicator):
    """The measure of Brockhoff et al., "Biobjective Performance Assessment with the COCO Platform".

    On objectives scaled from the ideal to the nadir, it is the front's hypervolume less the set's. If no point is
    inside that box, it is the front's hypervolume plus the least distance to the box.
    """

    def measure(self, F: Floats, front: Front | None) -> float:
        assert front
        return _gaps(F, front)(len(F) - 1)

    def course(self, entries: Entries, front: Front) -> list[tuple[int, float]]:
        """Each evaluation that reached a further target, and that of the last entry, with the gap there."""
        gap, last = functools.cache(_gaps(entries.F, front)), len(entries.F) - 1
        places = {last}

        def search(targets: Floats, low: int, high: int) -> None:
            """Each of the targets is first reached between these entries."""
            if low == high:
                places.update([low] * len(targets))
            elif len(targets):
                middle = (low + high) // 2
                search(targets[gap(middle) <= targets], low, middle)
                search(targets[gap(middle) > targets], middle + 1, high)

        targets = targets_for(entries.F.shape[1])
        search(targets[gap(last) <= targets], 0, last)
        return list({int(entries.evaluations[place]): gap(place) for place in sorted(places)}.items())


def _scaled(F: Floats, front: Front) -> Floats:
    with np.errstate(over="ignore"):
        return np.asarray(np.clip((F - front.ideal) / spans(front.ideal, front.nadir), 0, _FAR))


def _gaps(F: Floats, front: Front) -> Callable[[int], float]:
    """From a row's place to the gap of the rows up to it."""
    whole = front.derived("gap", lambda: _volumes(_scaled(front.points, front))(len(front.points) - 1))
    scaled = _scaled(F, front)
    distances = np.minimum.accumulate(np.linalg.norm(np.maximum(scaled - 1, 0), axis=1))
    volume = _volumes(scaled)
    return lambda place: whole + float(distances[place]) - volume(place)


def _volumes(points: Floats) -> Callable[[int], float]:
    """From a row's place to the share of the unit cube that the rows up to it dominate."""
    objectives, inside = points.shape[1], (points < 1).all(axis=1)
    points, counts = points[inside], np.cumsum(inside)
    if 2 < objectives <= EXACT_UP_TO:
        import moocore

        corner = np.ones(objectives)
        return lambda place: float(moocore.hypervolume(points[: counts[place]], ref=corner)) if counts[place] else 0.0
    gains = np.zeros(len(points) + 1)
    if objectives == 2:
        _areas_gained(points, np.empty((2, len(points) + 2)), gains[1:])
    else:
        taken = np.zeros(len(points), np.int64)
        _samples_taken(points, _samples(objectives).copy(), np.empty(_SAMPLES), taken)
        gains[1:] = taken / _SAMPLES
    volumes = np.cumsum(gains)
    return lambda place: float(volumes[counts[place]])


@functools.lru_cache(1)
def _samples(objectives: int) -> Floats:
    """Evenly spread points of the unit cube, one a column: the multiples of irrational steps (Roberts's sequence)."""
    root = 2.0
    for _ in range(60):
        root = (1 + root) ** (1 / (objectives + 1))
    return np.asarray((0.5 + np.outer(root ** -np.arange(1.0, objectives + 1), np.arange(1, _SAMPLES + 1))) % 1)


@leaf
def _areas_gained(points: Floats, stairs: Floats, gains: Floats) -> None:
    """The area that each point adds to those before it. `stairs` is room for their corners, between two outer ones."""
    x, y, count = stairs[0], stairs[1], 2
    x[0], y[0], x[1], y[1] = -1.0, 1.0, 1.0, -1.0
    for i in range(len(points)):
        own_x, own_y, start, above = points[i, 0], points[i, 1], 1, count - 1
        while start < above:  # to the first corner that is not to its left
            middle = (start + above) // 2
            start, above = (middle + 1, above) if x[middle] < own_x else (start, middle)
        if y[start - 1] <= own_y or (x[start] == own_x and y[start] <= own_y):
            continue
        end, gain = start, (x[start] - own_x) * (y[start - 1] - own_y)
        while y[end] >= own_y:
            gain += (x[end + 1] - x[end]) * (y[end] - own_y)
            end += 1
        if end == start:
            for j in range(count, start, -1):
                x[j], y[j] = x[j - 1], y[j - 1]
        elif end > start + 1:
            for j in range(count - end):
                x[start + 1 + j], y[start + 1 + j] = x[end + j], y[end + j]
        x[start], y[start], gains[i] = own_x, own_y, gain
        count += start + 1 - end


@leaf
def _samples_taken(points: Floats, samples: Floats, margins: Floats, taken: Integers) -> None:
    """How many samples each point is the first to dominate. Those are struck from `samples`."""
    left = samples.shape[1]
    for i in range(len(points)):
        margins[:left] = 1.0
        for k in range(len(samples)):
            column, value = samples[k], points[i, k]
            for j in range(left):
                margins[j] = min(margins[j], column[j] - value)
        for j in range(left):
            taken[i] += margins[j] >= 0
        for j in range(left - 1 if taken[i] else -1, -1, -1):
            if margins[j] >= 0:
                left -= 1
                for k in range(len(samples)):
                    samples[k, j] = samples[k, left]
