"""BIBEA's algorithm 1: AdaBoost over tournament operators, one for each fitness indicator."""

import functools
import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Annotated, Any

import numpy as np
from pydantic import ConfigDict, Field, NonNegativeInt, PlainValidator, PositiveInt

import moosweep
from moosweep import Fitness, Preparation, Problem
from moosweep.compiled import Floats, Integers, Mask, ascending, kernel
from moosweep.geometry import dominated_by, spans
from moosweep_algorithms._operators.random_draws import Stream
from moosweep_algorithms._parameters.fitness import FitnessChoice, as_fitness, by_name, fitness_memory
from moosweep_algorithms._parameters.genetic import Size
from moosweep_algorithms._selection.tournaments import tournament_winner
from moosweep_indicators import volume_in_unit_cube

PAPER_FITNESS = ("h", *(f"w{i}" for i in range(1, 10)), "hype", "eps1", "eps2", "hd1", "hd2")
_MOST_OBJECTIVES = 31  # of a hypervolume
_SHARD = 250  # populations; fixed, so that the result does not depend on the number of workers


def _as_problem(value: Any) -> Problem:
    problem: Problem = by_name(moosweep.problem, Problem, value)
    if not problem.has_front:
        raise moosweep.InputError("the training problem needs a known front")
    return problem


@kernel
def _picks(stream: Stream, fitness: Floats, rounds: int, picks: int, tournament: int) -> Integers:
    """For each round and operator, the winners of its tournaments."""
    winners = np.empty((rounds, len(fitness), picks), np.int64)
    for t in range(rounds):
        for operator in range(len(fitness)):
            for pick in range(picks):
                winners[t, operator, pick] = tournament_winner(stream, fitness[operator], tournament)
    return winners


@kernel
def _areas(F: Floats, subsets: Integers) -> Floats:
    """The hypervolume at (1, 1) of many subsets of one population, which is sorted once for all."""
    heights = np.ones((len(F), len(subsets)))
    ceilings = np.ones(len(subsets))
    areas = np.zeros(len(subsets))
    for s in range(len(subsets)):
        for pick in range(subsets.shape[1]):
            heights[subsets[s, pick], s] = F[subsets[s, pick], 1]
    for member in ascending(F[:, 0].copy()):
        width = 1 - F[member, 0]
        for s in range(len(subsets)):
            lowered = min(ceilings[s], heights[member, s])
            areas[s] += (ceilings[s] - lowered) * width
            ceilings[s] = lowered
    return areas


@dataclass(frozen=True, kw_only=True)
class Training(Preparation):
    """The paper's table II: M = 15 operators, T rounds, N populations of μ members, N_p picks and θ.

    `extra_fitness` is boosted beside `fitness`, which is the paper's 15 by default.
    """

    __pydantic_config__ = ConfigDict(extra="forbid", arbitrary_types_allowed=True)

    name = "ensemble"
    fitness: tuple[FitnessChoice, ...] = PAPER_FITNESS
    extra_fitness: tuple[FitnessChoice, ...] = ()
    rounds: PositiveInt = 8
    populations: Annotated[int, Field(ge=1, le=10_000_000)] = 10_000
    population: Size = 100
    picks: PositiveInt = 20
    threshold: Annotated[float, Field(gt=0, lt=1)] = 0.8
    tournament: PositiveInt = 5
    problem: Annotated[Problem | str, PlainValidator(_as_problem)] = "zdt1"
    seed: NonNegativeInt = 1

    def __post_init__(self) -> None:
        if self.rounds > len(self.fitness) + len(self.extra_fitness):
            raise moosweep.InputError(
                f"{self.rounds} rounds need as many fitness indicators, since none is chosen twice"
            )

    def resolved(self) -> "Training":
        """The same with objects for names, so that it needs no registry where it runs."""
        operators = tuple(map(as_fitness, self.fitness + self.extra_fitness))
        problem = _as_problem(self.problem)
        if problem.objectives > _MOST_OBJECTIVES:
            raise moosweep.InputError(
                f"training measures hypervolumes, of at most {_MOST_OBJECTIVES} objectives, not {problem.objectives}"
            )
        return replace(self, fitness=operators, extra_fitness=(), problem=problem)

    @functools.cached_property
    def _front(self) -> Floats:
        problem = _as_problem(self.problem)
        front = problem.front() * np.where(problem.maximise, -1, 1)
        front = (front - front.min(axis=0)) / spans(front.min(axis=0), front.max(axis=0))
        return np.asarray(front[np.argsort(front[:, 0])])

    def _populations(self, count: int, rng: np.random.Generator) -> Floats:
        """Points drawn uniformly from the part of the unit cube that the scaled front dominates."""
        front, wanted = self._front, count * self.population
        found, mixed = [np.empty((0, front.shape[1]))], rng.permutation(front)
        while sum(map(len, found)) < wanted:
            drawn = rng.random((wanted, front.shape[1]))
            if front.shape[1] == 2:
                found.append(
                    drawn[drawn[:, 1] >= front[np.searchsorted(front[:, 0], drawn[:, 0], side="right") - 1, 1]]
                )
            else:
                found.append(drawn[dominated_by(drawn, mixed)])
        return np.vstack(found)[:wanted].reshape(count, self.population, -1)

    def memory(self) -> int:
        """The bytes of a shard, and of all the shards' results."""
        operators, objectives = list(map(as_fitness, self.fitness)), _as_problem(self.problem).objectives
        drawn = 32 * min(_SHARD, self.populations) * self.population * objectives
        rounds = self.rounds * len(operators) * (8 * (self.population + self.picks) + 3 * self.populations)
        return drawn + rounds + fitness_memory(operators, self.population, objectives)[1]

    def shards(self) -> int:
        return math.ceil(self.populations / _SHARD)

    def work(self, shard: int) -> Mask:
        """Whether each operator's picks reach θ: a table of rounds by operators by populations."""
        seeds = np.random.SeedSequence([self.seed, shard]).spawn(2)
        rng = np.random.default_rng(seeds[0])
        stream = seeds[1].generate_state(4, np.uint64).astype(np.uint64)
        operators = [as_fitness(item) for item in self.fitness]
        reference = np.ones(self._front.shape[1])
        target = self.threshold * volume_in_unit_cube(self._front)
        if target == 0:
            raise moosweep.InputError("the training problem's front has no hypervolume at its nadir")
        successes = []
        for F in self._populations(min(_SHARD, self.populations - shard * _SHARD), rng):
            fitness = np.array([operator.values(F, reference, True, rng) for operator in operators])
            subsets = _picks(stream, fitness, self.rounds, self.picks, self.tournament).reshape(-1, self.picks)
            volumes = (
                _areas(F, subsets)
                if len(reference) == 2
                else np.array([volume_in_unit_cube(F[subset]) for subset in subsets])
            )
            successes.append((volumes >= target).reshape(self.rounds, -1))
        return np.stack(successes, axis=-1)

    def combine(self, parts: Sequence[Mask]) -> dict[str, Any]:
        successes = np.concatenate(parts, axis=-1)
        names = [moosweep.describe(as_fitness(item)) for item in self.fitness]
        weights = np.full(successes.shape[-1], 1 / successes.shape[-1])
        members, chosen, errors = [], list[int](), []
        for outcome in successes:
            errors.append((~outcome * weights).sum(axis=1))
            best = min(set(range(len(names))) - set(chosen), key=lambda j: (errors[-1][j], j))
            # An error of 0 counts as half a population; one over a half gets no vote.
            error = float(np.clip(errors[-1][best], 0.5 / len(weights), 0.5))
            alpha = math.log((1 - error) / error) / 2
            weights = weights * np.where(outcome[best], math.exp(-alpha), math.exp(alpha))
            weights /= weights.sum()
            chosen.append(best)
            name, params = names[best]
            members.append({"fitness": name, "alpha": alpha, "error": float(errors[-1][best]), "params": params})
        curves = {key: [member[key] for member in members] for key in ("alpha", "error")}
        for (name, _), column in zip(names, np.transpose(errors), strict=True):
            curves[f"error/{name}"] = column.tolist()
        return {"members": members, "operators": chosen, "curves": curves}


def voters(operators: Sequence[Fitness], alphas: Sequence[float]) -> list[tuple[Fitness, float]]:
    """The members with a vote, the strongest first. If no round beat chance, the first pick votes alone."""
    voting = [(operator, alpha) for operator, alpha in zip(operators, alphas, strict=True) if alpha > 0]
    return sorted(voting, key=lambda member: -member[1]) or [(operators[0], 1.0)]
