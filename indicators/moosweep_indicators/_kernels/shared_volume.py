"""HypE's fitness (Bader and Zitzler, 2011): the hypervolume, shared out among the points that dominate it."""

import numpy as np
from numpy.typing import NDArray

from moosweep.compiled import Floats, Integers, ascending, insert_sorted, kernel, leaf

EXACT_UP_TO = 3  # objectives


@kernel
def shares(size: int, removals: int) -> Floats:
    """ρ_i: what each of i dominating points gets of a cell, when `removals` of `size` points are to go."""
    rho, product = np.zeros(removals + 1), 1.0
    for i in range(1, removals + 1):
        rho[i] = product / i
        if i < size:
            product *= (removals - i) / (size - i)
    return rho


@leaf
def _total(values: Floats) -> float:
    """In two running sums, which do not wait for each other."""
    even = odd = 0.0
    for pair in range(len(values) // 2):
        even += values[2 * pair]
        odd += values[2 * pair + 1]
    return even + odd + (values[-1] if len(values) % 2 else 0.0)


@leaf
def _close_up(values: Floats) -> None:
    for i in range(len(values) - 1):
        values[i] = values[i + 1]


@leaf
def _share_slab(
    F: Floats, by_x: Integers, by_y: Integers, reference: Floats, rho: Floats, depth: float, work: Floats, out: Floats
) -> None:
    """Sweep one slab from the right. The points still to the left cut it into rows, and i + 1 of them
    dominate row i. Each row gathers its shares; a point takes the rows above it, and then its cut is closed.
    """
    size = len(by_x)
    edges, gathered = work[0], work[1]
    for row in range(size):
        edges[row], gathered[row] = F[by_y[row], 1], 0.0
    edges[size], gathered[size], right = reference[1], 0.0, reference[0]
    for left in range(size, 0, -1):
        point, rows = by_x[left - 1], min(left, len(rho) - 1)
        width, right, y, own = right - F[point, 0], F[point, 0], F[point, 1], 0
        for row in range(rows):
            gathered[row] += width * (edges[row + 1] - edges[row]) * rho[row + 1]
        for row in range(left):
            own += edges[row] < y
        if own < rows:
            out[point] += depth * _total(gathered[own:rows])
            if own:
                gathered[own - 1] += gathered[own]
            _close_up(gathered[own : rows + 1])
        _close_up(edges[own : left + 1])


@kernel
def exact_fitness(F: Floats, reference: Floats, rho: Floats) -> Floats:
    """For two or three objectives, and points that weakly dominate the reference."""
    size = len(F)
    out, work = np.zeros(size), np.empty((2, size + 1))
    if F.shape[1] == 2:
        _share_slab(F, ascending(F[:, 0].copy()), ascending(F[:, 1].copy()), reference, rho, 1.0, work, out)
        return out
    by_x = np.empty(size, np.int64)
    by_y = np.empty(size, np.int64)
    by_z = ascending(F[:, 2].copy())
    for slab in range(size):
        insert_sorted(F, 0, by_z[slab], by_x[: slab + 1])
        insert_sorted(F, 1, by_z[slab], by_y[: slab + 1])
        depth = (F[by_z[slab + 1], 2] if slab + 1 < size else reference[2]) - F[by_z[slab], 2]
        if depth > 0:
            _share_slab(F, by_x[: slab + 1], by_y[: slab + 1], reference, rho, depth, work, out)
    return out


@kernel
def _covers(columns: Floats, samples: Floats) -> NDArray[np.uint8]:
    covers = np.ones((len(samples), columns.shape[1]), np.uint8)
    for s in range(len(samples)):
        for k in range(len(columns)):
            bound = samples[s, k]
            for i in range(columns.shape[1]):
                covers[s, i] &= columns[k, i] <= bound
    return covers


@kernel
def _sampled_fitness(covers: NDArray[np.uint8], counts: Integers, rho: Floats) -> Floats:
    out = np.zeros(covers.shape[1])
    for s in range(len(covers)):
        if 0 < counts[s] < len(rho):
            share = rho[counts[s]]
            for i in range(len(out)):
                out[i] += share * covers[s, i]
    return out


class SharedVolume:
    """HypE's fitness of a set from which points are removed: each part of the hypervolume is shared by its dominators.

    It is exact for two and three objectives. Beyond, `samples` points are drawn from `rng`, once for all removals.
    A row of F that lies beyond `reference` dominates nothing.

    Attributes:
        alive: the indices of the rows of F that are left, in rising order.

    >>> volume = SharedVolume(np.array([[0.0, 2.0], [1.0, 0.0]]), np.array([3.0, 3.0]), 1, np.random.default_rng(1))
    >>> volume.fitness().tolist(), volume.fitness(removals=1).tolist()
    ([2.0, 5.0], [1.0, 4.0])
    """

    def __init__(self, F: Floats, reference: Floats, samples: int, rng: np.random.Generator) -> None:
        self._F, self._reference = np.minimum(F, reference), reference
        self.alive = np.arange(len(F))
        self._exact = F.shape[1] <= EXACT_UP_TO
        if not self._exact:
            low = self._F.min(axis=0)
            self._cell = np.prod(reference - low) / samples
            self._covers = _covers(self._F.T.copy(), low + rng.random((samples, len(low))) * (reference - low))
            self._counts = self._covers.sum(axis=1, dtype=np.int64)

    def fitness(self, removals: int | None = None) -> Floats:
        """Each remaining point's share of the volume that is lost if it goes with `removals` - 1 random others.

        By default all are to go, so that the values sum to the hypervolume.
        """
        rho = shares(len(self.alive), removals or len(self.alive))
        if self._exact:
            return exact_fitness(self._F[self.alive], self._reference, rho)
        return np.asarray(_sampled_fitness(self._covers, self._counts, rho)[self.alive] * self._cell)

    def remove(self, place: int) -> None:
        """Remove the point `alive[place]`."""
        if not self._exact:
            self._counts -= self._covers[:, self.alive[place]]
        self.alive = np.delete(self.alive, place)
