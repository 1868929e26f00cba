"""R2-MOGA and R2-MODE, reconstructed from the summary in the MOMBI-II paper."""

from dataclasses import dataclass

import numpy as np

from moosweep import Run, register_algorithm
from moosweep.compiled import Floats
from moosweep_algorithms._comparisons import MOMBI2_TABLES, NOTHING_INDEPENDENT, NUMPY_SELECTION
from moosweep_algorithms._loops.generational import Differential, Elitist, Survivors
from moosweep_algorithms._loops.many_objective import SizedByObjectives, StudySettings
from moosweep_algorithms._parameters.genetic import SizeForDifferences
from moosweep_algorithms._parameters.weights import without_zeros
from moosweep_algorithms._r2.ranking import RankedByUtilities, r2_layers
from moosweep_algorithms._selection.scaling import ranges
from moosweep_indicators import Weights, utilities

_SOURCE = (
    'A reconstruction of Díaz-Manríquez, Toscano-Pulido, Coello Coello and Landa-Becerra, "A Ranking Method Based '
    'on the R2 Indicator for Many-Objective Optimization", 2013'
)
_CHANGES = {2: "utilities have no offset, and the members of a layer count as equal"}


@dataclass
class _State:
    run: Run
    columns: Floats | None
    ideal: Floats


@dataclass(frozen=True, kw_only=True)
class _LayeredByR2(RankedByUtilities, Elitist):
    """With `weights: random`, the default, the vectors are drawn anew in each generation."""

    weights: Weights = "random"
    normalise: bool = False

    def start(self, run: Run) -> _State:
        columns = None if self.weights == "random" else without_zeros(self._vectors(run), 1e-4).T.copy()
        return _State(run, columns, np.full(run.problem.objectives, np.inf))

    def survive(self, F: Floats, keep: int, state: _State) -> Survivors:
        columns = state.columns
        if columns is None:
            columns = state.run.rng.random((F.shape[1], self.weight_count or keep))
            columns /= columns.sum(axis=0)
        state.ideal = np.minimum(state.ideal, F.min(axis=0))
        Y = (F - state.ideal) / (ranges(F) if self.normalise else 1.0)
        layers = r2_layers(utilities(Y, columns, np.zeros(F.shape[1])), keep)
        kept = np.argsort(layers + state.run.rng.random(len(F)), kind="stable")[:keep]  # the last layer at random
        return kept, -layers[kept].astype(np.float64)


@register_algorithm(
    "r2-moga",
    display="R2-MOGA",
    source=_SOURCE,
    tags=["r2", "reconstruction", "constraints", "many-objectives"],
    checked_against=[NUMPY_SELECTION, MOMBI2_TABLES],
    revision=2,
    changes=_CHANGES,
)
@dataclass(frozen=True, kw_only=True)
class R2MOGA(StudySettings, _LayeredByR2):
    """Layers of the best members for random weights.

    This is a reconstruction. Tchebycheff utilities are measured from the best values seen, and the members that are
    best for some weight form a layer. The last layer is cut at random, and tournaments compare layers. With `weights:
    random`, the vectors are drawn anew in each generation.
    """

    weights: Weights = "random"
    normalise: bool = False


@register_algorithm(
    "r2-mode",
    display="R2-MODE",
    source=_SOURCE,
    tags=["r2", "differential-evolution", "reconstruction", "constraints", "many-objectives"],
    checked_against=[NUMPY_SELECTION, NOTHING_INDEPENDENT],
    revision=2,
    changes=_CHANGES,
)
@dataclass(frozen=True, kw_only=True)
class R2MODE(SizedByObjectives, _LayeredByR2, Differential):
    """R2-MOGA's selection with differential evolution.

    This is a reconstruction. It breeds by DE/rand/1/bin, with `scale` and `crossover_rate`.
    """

    population: SizeForDifferences | None = None  # type: ignore[assignment]  # until resolved
