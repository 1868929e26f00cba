"""A Gaussian process over the candidates so far, which guesses how a new one would do before it costs a run."""

import numpy as np

from moosweep.compiled import Floats, Integers, Mask

_FACTORS = (1 / 2, 2)  # by which the fit tries to change each setting
_SWEEPS = 3
_LENGTHS, _NOISES = (0.05, 20), (0.005, 20)  # their least and largest values


class Surrogate:
    """The kernel is Matérn's of order 5/2, with a length for each parameter. Those and the noise are the most likely.

    Args:
        places: a row for each candidate, with each number between 0 and 1.
        unordered: the columns that hold an option's place, of which any two differ alike.
        costs, runs: each candidate's mean cost, and over how many runs that is.
    """

    def __init__(self, places: Floats, unordered: Mask, costs: Floats, runs: Integers) -> None:
        self._places, self._unordered, self._runs = places, unordered, runs
        self._costs = (costs - costs.mean()) / (costs.std() or 1)
        gaps, settings = self._gaps(places), np.append(np.full(len(unordered), 0.8), 0.3)
        best = self._misfit(gaps, settings)
        for i in np.tile(np.arange(len(settings)), _SWEEPS):
            for factor in _FACTORS:
                tried = settings.copy()
                tried[i] = np.clip(tried[i] * factor, *(_LENGTHS if i < len(unordered) else _NOISES))
                if (misfit := self._misfit(gaps, tried)) < best:
                    best, settings = misfit, tried
                    break
        self._lengths, self._inverse = settings[:-1], np.linalg.inv(self._covariance(gaps, settings))

    def _gaps(self, places: Floats) -> Floats:
        """Squared, from each of these to each known candidate in each parameter."""
        gaps = places[:, None] - self._places
        return np.asarray(np.where(self._unordered, (gaps != 0) / 4, gaps**2))

    def _covariance(self, gaps: Floats, settings: Floats) -> Floats:
        return np.asarray(_matern(gaps, settings[:-1]) + np.diag(settings[-1] / self._runs))

    def _misfit(self, gaps: Floats, settings: Floats) -> float:
        """The negative logarithm of the likelihood, but for a constant."""
        root = np.linalg.cholesky(self._covariance(gaps, settings))
        white = np.linalg.solve(root, self._costs)
        return float(white @ white / 2 + np.log(root.diagonal()).sum())

    def promise(self, places: Floats) -> Floats:
        """The expected cost less its deviation, so that what is unknown gets a chance."""
        likeness = _matern(self._gaps(places), self._lengths)
        weights = likeness @ self._inverse
        return np.asarray(weights @ self._costs - np.sqrt(np.maximum(1 - (weights * likeness).sum(axis=1), 0)))


def _matern(gaps: Floats, lengths: Floats) -> Floats:
    distance = np.sqrt(5 * gaps @ lengths**-2.0)
    return np.asarray((1 + distance + distance**2 / 3) * np.exp(-distance))
