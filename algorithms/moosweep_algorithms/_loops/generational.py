"""The (μ + μ) loop, written once."""

import abc
import functools
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from pydantic import PositiveFloat, PositiveInt

from moosweep import Algorithm, Problem, Run
from moosweep.compiled import Floats, Integers, leaf
from moosweep_algorithms._loops.first_population import first_population
from moosweep_algorithms._loops.violations import repeats, sound_first
from moosweep_algorithms._operators.variation import Variation, breed, copy_row, rand_one_bin, variation_for
from moosweep_algorithms._parameters.genetic import Genetic, Rate, SizeForDifferences, population_bytes
from moosweep_algorithms._selection.tournaments import tournaments

Survivors = tuple[Integers, Floats]
_REPEATED = 1e-300  # as a violation: behind all other feasible members, and before the infeasible


def _with_repeats(X: Floats, violation: Floats) -> Floats:
    """With integers and choices many children equal a member, and such copies would crowd others out."""
    return np.where(repeats(X, violation <= 0), _REPEATED, violation)


def _checked_survivors(survivors: Survivors, keep: int, method: str) -> Survivors:
    kept, fitness = survivors
    kept, fitness = np.ascontiguousarray(kept), np.ascontiguousarray(fitness, np.float64)
    if not kept.shape == fitness.shape == (keep,) or kept.dtype.kind not in "iu":
        raise ValueError(f"{method} must return {keep} indices and as many fitness values")
    return kept, fitness


@leaf
def _carry_over(
    kept: Integers, X: Floats, F: Floats, violation: Floats, next_X: Floats, next_F: Floats, next_violation: Floats
) -> None:
    """Copy the survivors to the first rows of the next generation's arrays."""
    for i in range(len(kept)):
        row = np.int64(kept[i])
        if not -len(F) <= row < len(F):
            raise IndexError("the index of a survivor is not a row of F")
        copy_row(X[row], next_X[i])
        copy_row(F[row], next_F[i])
        next_violation[i] = violation[row]


@dataclass(frozen=True, kw_only=True)
class Elitist(Algorithm):
    """Make offspring, merge them with their parents, keep the best. By default feasibility comes first."""

    population: int

    def start(self, run: Run) -> Any:
        """Whatever `survive` needs through one run, such as weight vectors. By default, the run itself."""
        return run

    @abc.abstractmethod
    def survive(self, F: Floats, keep: int, state: Any) -> Survivors:
        """The indices of the `keep` rows of F that live on, and a fitness for each, by which larger ones mate more.

        F holds the minimised objectives of the feasible parents and children. `state` is what `start` returned.
        """

    def survive_with_violations(self, F: Floats, violation: Floats, keep: int, state: Any) -> Survivors:
        """As `survive`, but F holds infeasible parents and children too. Override it to handle constraints your way.

        This version lets `survive` choose among the rows whose `violation` is 0, and gives the places that they leave
        to the least violating. So you can call it with other violations or objectives, as an ε-constraint or a penalty
        does. `keep` and `state` are those of `survive`.

        An override is not shown designs that have failed, lack objectives or have a huge penalty, nor copies where
        there are integers or choices. Those get the places that all others leave.
        """
        F, violation = np.ascontiguousarray(F, dtype=np.float64), np.maximum(violation, 0.0)
        if violation.shape != (len(F),) or np.isnan(violation).any():
            raise ValueError(f"survive_with_violations needs a violation, not NaN, for each of the {len(F)} rows of F")
        return self._feasible_first(F, violation, keep, state)

    def large_arrays(self, problem: Problem) -> Iterator[tuple[str, int]]:
        yield from super().large_arrays(problem)
        yield "population", population_bytes(problem, self.population)

    def _variation(self, run: Run) -> Variation:
        return variation_for(run)

    @abc.abstractmethod
    def _offspring(
        self, run: Run, variation: Variation, X: Floats, F: Floats | None, fitness: Floats, children: Floats
    ) -> None:
        """Fill `children`. F is None while some members are infeasible, and only `fitness` may rank them."""

    def search(self, run: Run) -> Iterator[tuple[Floats, Floats, Floats]]:
        """Yield X, F and the violations of the survivors, after the run's first population and each generation."""
        state = self.start(run)
        variation = self._variation(run)
        discrete = len(variation.kinds) > 0
        variables, objectives = run.problem.variables, run.problem.objectives
        own_way = type(self).survive_with_violations is not Elitist.survive_with_violations
        X, F, violation = first_population(run, self.population)
        keep = len(F)
        while True:
            handicap = _with_repeats(X, violation) if discrete else violation
            feasible = not np.count_nonzero(handicap)
            if own_way:
                kept, fitness = sound_first(run, X, F, violation, keep, functools.partial(self._own_way, state))
            elif feasible:
                kept, fitness = _checked_survivors(self.survive(F, keep, state), keep, "survive")
            else:
                kept, fitness = self._feasible_first(F, handicap, keep, state)
            merged = np.empty((2 * keep, variables)), np.empty((2 * keep, objectives)), np.empty(2 * keep)
            _carry_over(kept, X, F, violation, *merged)
            X, F, violation = merged
            parents, rated = X[:keep], F[:keep]
            yield parents, rated, violation[:keep]
            if not (remaining := run.remaining):
                return
            if remaining < keep:
                X, F, violation = (rows[: keep + remaining] for rows in merged)
            children, comparable = X[keep:], feasible or not handicap[kept].any()
            self._offspring(run, variation, parents, rated if comparable else None, fitness, children)
            F[keep:] = found = run.evaluate(children)
            violation[keep:] = run.violation(children, found)

    def _own_way(self, state: Any, F: Floats, violation: Floats, keep: int) -> Survivors:
        """It gets copies, so that relaxing them in place cannot put an infeasible design on a front."""
        survivors = self.survive_with_violations(F.copy(), violation.copy(), keep, state)
        return _checked_survivors(survivors, keep, "survive_with_violations")

    def _feasible_first(self, F: Floats, violation: Floats, keep: int, state: Any) -> Survivors:
        """The algorithm chooses among the feasible; places that they leave go to the least violating."""
        feasible = np.flatnonzero(violation <= 0)
        kept, fitness = feasible, np.empty(0)
        if places := min(keep, len(feasible)):
            kept, fitness = _checked_survivors(self.survive(F[feasible], places, state), places, "survive")
        rest = np.argsort(violation, kind="stable")[len(feasible) : keep]
        if len(rest):
            fitness = np.concatenate([np.unique(fitness, return_inverse=True)[1], -violation[rest]])
        return np.concatenate([feasible[kept], rest]), fitness


@dataclass(frozen=True, kw_only=True)
class Generational(Genetic, Elitist):
    """A (μ + μ) loop of tournaments, SBX and polynomial mutation around one method to write, `survive`.

    Feasible members come first, so `survive` sees no other. `survive_with_violations` can change that.

    Attributes:
        population: μ, which is also the number of children in a generation.
        tournament: how many members compete for each place as a parent.
        crossover_rate: the chance that a pair of parents is recombined.
        variable_rate: the chance that each variable of such a pair is.
        crossover_index: SBX's distribution index. A larger one keeps children nearer their parents.
        mutation_rate: the chance that a variable mutates, which is 1/variables by default.
        mutation_index: the distribution index of the mutation.
    """

    tournament: PositiveInt = 2

    def choose_parent_rows(self, run: Run, F: Floats, fitness: Floats, count: int) -> Integers:
        """The indices of `count` parents among the rows of F, which mate in pairs. By default they win tournaments.

        F holds the survivors, and `fitness` is what `survive` gave them. While any of them is infeasible, this is not
        called, and tournaments go by the order of survival. Take any random numbers from `run`.
        """
        return tournaments(run.stream, fitness, self.tournament, count)

    def _offspring(
        self, run: Run, variation: Variation, X: Floats, F: Floats | None, fitness: Floats, children: Floats
    ) -> None:
        count = len(children) + len(children) % 2
        parents = (
            tournaments(run.stream, fitness, max(self.tournament, 2), count)
            if F is None
            else self.choose_parent_rows(run, F, fitness, count)
        )
        parents = np.ascontiguousarray(parents)
        if parents.shape != (count,) or parents.dtype.kind not in "iu":
            raise ValueError(f"choose_parent_rows must return {count} indices")
        self._breed_from_rows(variation, X, parents, children)

    def _breed_from_rows(self, variation: Variation, X: Floats, parents: Integers, children: Floats) -> None:
        breed(variation, X, parents, children)


@dataclass(frozen=True, kw_only=True)
class Differential(Elitist):
    """One DE/rand/1/bin child for each member, with F as `scale` and CR as `crossover_rate`."""

    population: SizeForDifferences = 100
    scale: PositiveFloat = 0.5
    crossover_rate: Rate = 0.5

    def _offspring(
        self, run: Run, variation: Variation, X: Floats, F: Floats | None, fitness: Floats, children: Floats
    ) -> None:
        rand_one_bin(variation, X, float(self.scale), float(self.crossover_rate), children)
