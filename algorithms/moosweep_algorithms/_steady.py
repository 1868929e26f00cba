"""The steady-state loop, written once."""

import abc
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np
from pydantic import NonNegativeFloat

from moosweep import Problem, Run
from moosweep.compiled import Evaluator, Floats
from moosweep_algorithms._first_population import first_population
from moosweep_algorithms._pool import Pool, admit_all, empty_pool
from moosweep_algorithms._settings import Genetic, population_bytes, ranges
from moosweep_algorithms._variation import Variation

# Runs this many evaluations in compiled code, given the width of each objective that counts as one unit.
Advance = Callable[[Variation, Evaluator, int, Floats], None]


@dataclass(frozen=True, kw_only=True)
class SteadyState(Genetic):
    """(μ + λ) selection that drops one member of the last front at a time. A generation is μ evaluations."""

    crossover_index: NonNegativeFloat = 15.0
    normalise: bool = False

    @property
    def _brood(self) -> int:
        return 1

    @abc.abstractmethod
    def _stepper(self, run: Run, pool: Pool) -> Advance: ...

    def large_arrays(self, problem: Problem) -> Iterator[tuple[str, int]]:
        yield from super().large_arrays(problem)
        yield "population", population_bytes(problem, self.population + self._brood)

    def search(self, run: Run) -> Iterator[tuple[Floats, Floats, Floats]]:
        X, F, violation = first_population(run, self.population)
        size, m = F.shape
        pool = empty_pool(self.population + self._brood, run.problem.variables, m)
        pool.X[:size], pool.F[:size], pool.violation[:size] = X, F, violation
        admit_all(pool, size)
        advance = self._stepper(run, pool)
        variation = self._variation(run)
        units = np.ones(m)
        stride = -(-size // self._brood) * self._brood
        with run.evaluator() as evaluator:
            while True:
                alive = pool.members[:size]
                F, violation = pool.F.take(alive, axis=0), pool.violation[alive]
                yield pool.X.take(alive, axis=0), F, violation
                if not run.remaining:
                    return
                advance(
                    variation, evaluator, min(stride, run.remaining), ranges(F, violation) if self.normalise else units
                )
