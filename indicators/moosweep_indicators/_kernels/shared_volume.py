"""HypE's fitness (Bader and Zitzler, 2011): the hypervolume, shared out among the points that dominate it."""

import numpy as np

from moosweep.compiled import Floats
from moosweep_indicators._kernels.contributions import EXACT_UP_TO
from moosweep_indicators._kernels.shared_by_samples import sampled_covers, sampled_fitness, thin_by_samples
from moosweep_indicators._kernels.shared_exactly import exact_fitness, thin_exactly
from moosweep_indicators._kernels.shares import shares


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
            self._covers = sampled_covers(self._F, low, reference, samples, rng)

    def fitness(self, removals: int | None = None) -> Floats:
        """Each remaining point's share of the volume that is lost if it goes with `removals` - 1 random others.

        By default all are to go, so that the values sum to the hypervolume.
        """
        rho = shares(len(self.alive), removals or len(self.alive))
        if self._exact:
            return exact_fitness(self._F[self.alive], self._reference, rho, False)
        return np.asarray(sampled_fitness(self._covers, rho)[self.alive] * self._cell)

    def remove(self, place: int) -> None:
        """Remove the point `alive[place]`."""
        if not self._exact:
            word, bit = divmod(self.alive[place], 64)
            self._covers[:, word] &= ~(np.int64(1) << bit)
        self.alive = np.delete(self.alive, place)

    def thin(self, keep: int, staying: int = 0) -> None:
        """Remove the first point with the least `fitness(len(alive) - staying)`, over and over, until `keep` are left.

        It is much quicker than that loop. HypE's selection has `staying` equal to `keep`, which is the most it may be.
        """
        if not 0 <= staying <= keep:
            raise ValueError(f"staying must be from 0 to keep, which is {keep}, not {staying}")
        if keep >= len(self.alive):
            return
        if self._exact:
            left = np.ones(len(self.alive), np.bool_)
            thin_exactly(self._F[self.alive], self._reference, keep, staying, left)
            self.alive = self.alive[left]
            return
        left = np.zeros(64 * self._covers.shape[1], np.bool_)
        left[self.alive] = True
        thin_by_samples(self._covers, self._cell, keep, staying, left)
        self._covers &= np.packbits(left, bitorder="little").view("<i8")
        self.alive = np.flatnonzero(left)
