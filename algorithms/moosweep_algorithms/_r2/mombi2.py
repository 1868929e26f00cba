"""MOMBI-II."""

import collections
from dataclasses import dataclass
from typing import Annotated

import numpy as np
from pydantic import Field, PositiveFloat

from moosweep import Run, register_algorithm
from moosweep.compiled import Floats
from moosweep.geometry import spans
from moosweep_algorithms._comparisons import MOMBI2_TABLES, NUMPY_SELECTION
from moosweep_algorithms._loops.generational import Survivors
from moosweep_algorithms._loops.many_objective import StudySettings
from moosweep_algorithms._parameters.scale_notices import off_scale
from moosweep_algorithms._r2.mombi import SOURCE, asf_columns
from moosweep_algorithms._r2.ranking import RankedByUtilities, r2_ranks
from moosweep_algorithms._selection.scaling import ranges
from moosweep_indicators import utilities

_APART = 2  # in extents of the front; ZDT1 suffers from a shift of 3, and DTLZ7 has 1.35


class ReferencePoints:
    """Algorithm 1: z_min and z_max, which follow the population's nadir only once it has settled."""

    def __init__(self, F: Floats, alpha: float, epsilon: float, length: int) -> None:
        self.alpha, self.epsilon, self.length = alpha, epsilon, length
        self.low: Floats = F.min(axis=0)
        self.high: Floats = F.max(axis=0)
        self.record: collections.deque[list[float]] = collections.deque(maxlen=length)
        self.marks = [0] * F.shape[1]

    def update(self, ideal: Floats, nadir: Floats) -> None:
        self.low = np.minimum(self.low, ideal)
        self.record.append(nadir.tolist())
        if len(self.record) < self.length:
            return
        if np.var(self.record, axis=0).max() > self.alpha:
            self.high[:] = nadir.max()
            return
        for i, past in enumerate(zip(*self.record, strict=True)):
            if abs(self.high[i] - self.low[i]) < self.epsilon:
                self.high[i], self.marks[i] = self.high.max(), self.length
            elif nadir[i] > self.high[i]:
                self.high[i], self.marks[i] = 2 * nadir[i] - self.high[i], self.length
            elif min(past) == max(past) and not self.marks[i]:
                self.high[i], self.marks[i] = (self.high[i] + max(past)) / 2, self.length
            self.marks[i] = max(self.marks[i] - 1, 0)


@dataclass
class _State:
    columns: Floats
    points: ReferencePoints | None = None
    origin: Floats | float = 0.0
    scale: Floats | float = 1.0


@register_algorithm(
    "mombi2",
    aliases=["MOMBI-II"],
    display="MOMBI-II",
    source=SOURCE,
    tags=["r2", "constraints", "many-objectives"],
    departures=[
        "The reference points follow the authors' code: the nadir is that of all survivors, a zero weight counts as "
        "0.01, and the norm is taken after normalising.",
        "The ideal point is lowered before the ranking as well as after survival.",
        "The nadir is held until the record is full.",
        "Tournaments compare ranks alone, without the norm.",
    ],
    checked_against=[NUMPY_SELECTION, MOMBI2_TABLES],
)
@dataclass(frozen=True, kw_only=True)
class MOMBI2(StudySettings, RankedByUtilities):
    """R2 ranking with reference points that adapt.

    It ranks by the achievement scalarising function. As in the paper, the reference points are updated after survival,
    and the last rank is cut by the smaller norm. `alpha` and `epsilon` are in the objectives' units, which with
    `normalise` are the first population's ranges.

    Args:
        alpha: the variance of the recorded nadirs above which the upper reference point is reset.
        epsilon: the distance between the two reference points under which they are moved apart.
        record: how many generations' nadirs are recorded.
    """

    alpha: PositiveFloat = 0.5
    epsilon: PositiveFloat = 1e-3
    record: Annotated[int, Field(ge=1, le=10_000)] = 5
    normalise: bool = False

    divides_by_ranges = True

    def notice_on_scales(self, low: Floats, extent: Floats) -> str | None:
        if self.normalise:
            return None
        if np.ptp(low) > _APART * extent.max():  # algorithm 1 gives every objective the largest value of any
            return "one bound serves all objectives, and on this front their values lie far apart; set normalise: true"
        return off_scale(extent, "each of alpha and epsilon", narrow=0.1, unit=self.epsilon / MOMBI2.epsilon)

    def start(self, run: Run) -> _State:
        return _State(asf_columns(self._vectors(run)))

    def survive(self, F: Floats, keep: int, state: _State) -> Survivors:
        # The reference points start anew until there are enough feasible members to fill the population.
        fresh = state.points is None or keep != self.population
        if fresh and self.normalise:
            state.origin, state.scale = F.min(axis=0), ranges(F)
        F = (F - state.origin) / state.scale if self.normalise else F
        if fresh or state.points is None:
            state.points = ReferencePoints(F, self.alpha, self.epsilon, self.record)
        points, columns = state.points, F.T.copy()
        points.low = np.minimum(points.low, columns.min(axis=1))
        Y = (F - points.low) / spans(points.low, points.high)
        # Sorted by norm first, so that ties within a rank go to the member nearest the ideal.
        order = np.argsort(np.square(Y).sum(axis=1), kind="stable")
        ranks = r2_ranks(utilities(Y[order], state.columns, np.zeros(F.shape[1])), keep)
        places = np.argsort(ranks, kind="stable")[:keep]
        if not fresh:
            points.update(points.low, columns[:, order[places]].max(axis=1))
        return order[places], -ranks[places].astype(np.float64)
