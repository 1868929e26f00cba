"""MOMBI, with the Tchebycheff function and with the ASF."""

from dataclasses import dataclass

import numpy as np

from moosweep import Run, register_algorithm
from moosweep.compiled import Floats
from moosweep.geometry import spans
from moosweep_algorithms._comparisons import MOMBI2_TABLES, NUMPY_SELECTION
from moosweep_algorithms._loops.generational import Survivors
from moosweep_algorithms._loops.many_objective import StudySettings
from moosweep_algorithms._parameters.weights import without_zeros
from moosweep_algorithms._r2.ranking import RankedByUtilities, r2_ranks
from moosweep_indicators import utilities

SOURCE = (
    "Hernández Gómez and Coello Coello, "
    '"Improved Metaheuristic Based on the R2 Indicator for Many-Objective Optimization", 2015'
)
_FIRST = (
    'Hernández Gómez and Coello Coello, "MOMBI: '
    'A New Metaheuristic for Many-Objective Optimization Based on the R2 Indicator", 2013'
)
_TIES = (
    "Ties within a weight's order go to the smaller L1 norm, the last rank is cut by least utility, and tournaments "
    "compare ranks."
)
_CHANGES = {2: "it works on raw objectives, as the published tables do"}


def asf_columns(vectors: Floats) -> Floats:
    """The ASF is the Tchebycheff function of 1/w. A zero weight counts as 0.01, as in the authors' code."""
    return (1 / without_zeros(vectors, 0.01)).T.copy()


def _by_r2_rank(Y: Floats, columns: Floats, keep: int) -> Survivors:
    """Ties within a weight's order go to the smaller L1 norm, and the last rank is cut by least utility."""
    order = np.argsort(Y.sum(axis=1), kind="stable")
    U = utilities(Y[order], columns, np.zeros(Y.shape[1]))
    best_utility = U.min(axis=1)
    ranks = r2_ranks(U, keep)
    kept = np.lexsort((best_utility, ranks))[:keep]
    return order[kept], -ranks[kept].astype(np.float64)


def _normalised(F: Floats, parents: int) -> Floats:
    """The parents, which come first, set the nadir: one stray child would flatten all the others."""
    ideal = F.min(axis=0)
    return np.asarray((F - ideal) / spans(ideal, F[:parents].max(axis=0)))


@register_algorithm(
    "mombi",
    display="MOMBI",
    source=_FIRST,
    tags=["r2", "constraints", "many-objectives"],
    departures=[
        "The MOMBI-II paper says that MOMBI normalises, but its tables are those of raw objectives.",
        "A zero weight counts as 0.0001.",
        _TIES,
    ],
    checked_against=[NUMPY_SELECTION, MOMBI2_TABLES],
    revision=2,
    changes=_CHANGES,
)
@dataclass(frozen=True, kw_only=True)
class MOMBI(StudySettings, RankedByUtilities):
    """R2 ranking by the Tchebycheff function.

    Objectives are raw, and measured from the best values seen. With `normalise` they are scaled as in `mombi-asf`.
    """

    normalise: bool = False

    def start(self, run: Run) -> tuple[Floats, Floats]:
        # With exact zeros, most of a many-objective lattice would aim at the corners.
        return without_zeros(self._vectors(run), 1e-4).T.copy(), np.full(run.problem.objectives, np.inf)

    def survive(self, F: Floats, keep: int, state: tuple[Floats, Floats]) -> Survivors:
        columns, ideal = state
        np.minimum(ideal, F.min(axis=0), out=ideal)
        return _by_r2_rank(_normalised(F, keep) if self.normalise else F - ideal, columns, keep)


@register_algorithm(
    "mombi-asf",
    display="MOMBI-ASF",
    source=SOURCE,
    tags=["r2", "constraints", "many-objectives"],
    departures=[
        _TIES,
        "With ten objectives, it stays at least 24% worse than published on DTLZ1 under every reading that was tried.",
    ],
    checked_against=[NUMPY_SELECTION, MOMBI2_TABLES],
)
@dataclass(frozen=True, kw_only=True)
class MOMBIASF(StudySettings, RankedByUtilities):
    """MOMBI with the achievement scalarising function.

    It always normalises, by the best values of parents and children and the worst of the parents.
    """

    divides_by_ranges = True

    def start(self, run: Run) -> Floats:
        return asf_columns(self._vectors(run))

    def survive(self, F: Floats, keep: int, state: Floats) -> Survivors:
        return _by_r2_rank(_normalised(F, keep), state, keep)
