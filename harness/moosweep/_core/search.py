"""Following an algorithm from generation to generation."""

import contextlib
import copy
import warnings
from collections.abc import Iterator
from typing import Self

import numpy as np

from moosweep._core.algorithm import Algorithm, Population
from moosweep._core.errors import ContractError, ExhaustedError, Notice
from moosweep._core.evaluation.meter import Meter
from moosweep._core.penalties import is_blank
from moosweep._core.populations import archived, front_of, ordinary, unpacked
from moosweep._core.run import Run
from moosweep._core.stopping import Watch
from moosweep.compiled import Floats


class Search:
    """It keeps the checkpoints, and knows the reasons to end early."""

    def __init__(self, run: Run, meter: Meter, checkpoints: int, watch: Watch | None) -> None:
        self._run, self._meter, self._checkpoints, self._watch = run, meter, checkpoints, watch
        self.history: list[tuple[int, Floats]] = []
        self.first: Floats = np.empty((0, run.problem.objectives))
        self._halfway: Floats | None = None
        self._population: Population | None = None
        self._beside: list[Population] = []  # solutions that count towards the front, though the algorithm lacks them
        self._passed = 0

    def start_with_starters(self) -> None:
        assert self._meter.starters
        X = self._meter.starters.X
        self._run.sample(len(X))  # which tells the run that they have been taken
        F = self._run.evaluate(X)
        self._beside.append((X, F, self._run.violation(X)))

    def follow(self, algorithm: Algorithm) -> Self:
        run = self._run
        if self._beside and not run.remaining:
            return self
        search = algorithm.search(run)
        if not hasattr(search, "close"):
            raise ContractError("search must be a generator: yield X, F after each generation")
        with contextlib.closing(search), _until_exhausted() as exhausted:  # type: ignore[type-var]
            stopped = any(map(self._ends_with, search))
        if self._population is None:
            raise ContractError("the algorithm yielded no population")
        if run.spent != run.budget and not (exhausted or stopped or self._meter.clock.ran_out):
            raise ContractError(f"the algorithm spent {run.spent} evaluations of a budget of {run.budget}")
        return self

    def _ends_with(self, population: Population) -> bool:
        run, meter, spent, before = self._run, self._meter, self._run.spent, self._population
        self._population = population
        if before is None:
            self.first = ordinary(population, meter)
        elif self._halfway is None and 2 * spent >= run.budget:
            self._halfway = unpacked(population, meter)[1].copy()
        if meter.clock.ran_out:
            # A search that keeps no elite may have given up its members for the designs that were never evaluated.
            self._beside += [before] if before and is_blank(unpacked(population, meter)[1]).any() else []
            return True
        if meter.clock.is_limited:
            self._population = copy.deepcopy(population)
        if meter.violations:
            meter.violations.forget_old(unpacked(population, meter)[0], population[2] if len(population) == 3 else None)
        if self._watch and self._watch.settled(self.front()[1]):
            return True
        if meter.clock.is_limited and spent < run.budget and meter.clock.is_up(spent):
            return True
        if self._passed < spent * self._checkpoints // run.budget < self._checkpoints:
            self._passed = spent * self._checkpoints // run.budget
            self.history.append((spent, (archived(meter.archive, meter) if meter.archive else self.front())[1]))
        return False

    def front(self) -> tuple[Floats, Floats]:
        return front_of([*([] if self._population is None else [self._population]), *self._beside], self._meter)

    def halfway_or(self, F: Floats) -> Floats:
        return F if self._halfway is None else self._halfway


@contextlib.contextmanager
def _until_exhausted() -> Iterator[list[ExhaustedError]]:
    """A search that runs out of new solutions ends early, with a notice."""
    ends: list[ExhaustedError] = []
    try:
        yield ends
    except ExhaustedError as end:
        ends.append(end)
        warnings.warn(str(end), Notice, stacklevel=6)
