"""Optimal μ-distributions on two-objective fronts, by dynamic programming.

R2 and hypervolume are sums of terms that each involve two neighbours on the front (Brockhoff, Wagner and
Trautmann, "R2 Indicator Based Multiobjective Search", corollary 1). So the best set is a shortest path.
"""

from collections.abc import Callable
from typing import Protocol

import numpy as np

from moosweep.compiled import Floats, Integers

_COARSE, _WINDOW, _FINEST = 2000, 41, 1e-7
_LARGEST_EXACT = 10_000


class Chain(Protocol):
    """An indicator as costs along points sorted by the first objective."""

    def opening(self, points: Floats) -> Floats: ...
    def link(self, earlier: Floats, point: Floats) -> Floats: ...
    def closing(self, points: Floats) -> Floats: ...
    def kinks(self, points: Floats) -> Floats:
        """Fractional indices at which the cost has a corner, and so perhaps a minimum."""


class HypervolumeChain:
    def __init__(self, reference: Floats) -> None:
        self.reference = reference

    def opening(self, points: Floats) -> Floats:
        return np.zeros(len(points))

    def link(self, earlier: Floats, point: Floats) -> Floats:
        x, y = np.minimum(earlier, self.reference).T
        return np.asarray((x - min(point[0], self.reference[0])) * (self.reference[1] - y))

    def closing(self, points: Floats) -> Floats:
        return self.link(points, self.reference)

    def kinks(self, points: Floats) -> Floats:
        return np.empty(0)


class R2Chain:
    """For points measured from the utopian point. Each weight charges w1·x or w2·y of one of them."""

    def __init__(self, weights: Floats) -> None:
        angles = np.arctan2(weights[:, 0], weights[:, 1])
        self.angles = np.sort(angles)
        self.first, self.second = np.vstack([[0, 0], weights[np.argsort(angles)]]).cumsum(axis=0).T

    def _split(self, x: Floats, y: Floats) -> Integers:
        """How many weights have w1·x < w2·y."""
        return np.searchsorted(self.angles, np.arctan2(y, x))

    def opening(self, points: Floats) -> Floats:
        return np.asarray(points[:, 0] * (self.first[-1] - self.first[self._split(*points.T)]))

    def link(self, earlier: Floats, point: Floats) -> Floats:
        corner = self._split(point[0], earlier[:, 1])
        own = point[0] * (self.first[corner] - self.first[self._split(*point)])
        return np.asarray(own + earlier[:, 1] * (self.second[self._split(*earlier.T)] - self.second[corner]))

    def closing(self, points: Floats) -> Floats:
        return np.asarray(points[:, 1] * self.second[self._split(*points.T)])

    def kinks(self, points: Floats) -> Floats:
        angles = np.arctan2(points[:, 1], points[:, 0])
        return np.asarray(np.interp(-self.angles, -angles, np.arange(len(points))))[:: len(self.angles) // _COARSE + 1]


def _shortest_path(points: Floats, count: int, chain: Chain) -> Integers:
    costs = np.full((count, len(points)), np.inf)
    before = np.zeros((count, len(points)), dtype=np.int64)
    costs[0] = chain.opening(points)
    for j in range(1, len(points) if count > 1 else 0):
        through = costs[:-1, :j] + chain.link(points[:j], points[j])
        before[1:, j], costs[1:, j] = through.argmin(axis=1), through.min(axis=1)
    path = [int(np.argmin(costs[-1] + chain.closing(points)))]
    for step in range(count - 1, 0, -1):
        path.append(int(before[step, path[-1]]))
    return np.array(path[::-1])


def best_chain(front: Floats, count: int, chain: Chain, frame: Callable[[Floats], Floats], continuous: bool) -> Floats:
    """The best `count` points of a sorted front: on a coarse sample first, then in ever finer windows.

    `frame` maps points to the chain's coordinates. A `continuous` front is filled in between its samples.
    """
    last = len(front) - 1
    if not continuous and last < _LARGEST_EXACT:
        return front[_shortest_path(frame(front), count, chain)]
    steps = np.linalg.norm(np.diff(front, axis=0), axis=1)
    broken = np.append(steps > 10 * np.median(steps), True)
    gaps = np.flatnonzero(broken)

    def solve(places: Floats) -> tuple[Floats, Floats]:
        places = np.clip(places, 0, last)
        whole = places.astype(int)
        places = np.unique(np.where(broken[whole] | (not continuous), whole, places))
        points = np.column_stack([np.interp(places, np.arange(last + 1), column) for column in front.T])
        path = _shortest_path(frame(points), count, chain)
        return places[path], points[path]

    coarse = max(_COARSE, 10 * count)
    places, points = solve(np.concatenate([np.linspace(0, last, coarse), gaps, gaps + 1, chain.kinks(frame(front))]))
    reach = 4 * last / coarse
    while reach > (_FINEST if continuous else 1):
        places, points = solve((places[:, None] + np.linspace(-reach, reach, _WINDOW)).ravel())
        reach /= 4
    return points
