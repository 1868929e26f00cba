"""BIBEA."""

import json
import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import PlainValidator, PositiveInt, ValidationInfo

import moosweep
from moosweep import Fitness, InputError, Preparation, Problem, Run, register_algorithm
from moosweep.compiled import Floats, Integers, kernel
from moosweep_algorithms._boosting.training import Training, voters
from moosweep_algorithms._comparisons import BIBEA_TABLES, NUMPY_SELECTION
from moosweep_algorithms._loops.generational import Generational, Survivors
from moosweep_algorithms._operators.random_draws import Stream, draw_uniform
from moosweep_algorithms._parameters.fitness import as_fitness, fitness_memory, notice_on_fitness
from moosweep_algorithms._selection.scaling import framed
from moosweep_algorithms._selection.tournaments import tournament_winner

SOURCE = (
    'Phan, Suzuki and Hayashi, "BIBEA: Boosted Indicator Based Evolutionary Algorithm for Multiobjective Optimization"'
)
# Table III. Its "W0" is not in table I, and is taken as w1.
_PUBLISHED = {
    "eps2": 0.876,
    "hd2": 0.692,
    "hype": 0.632,
    "w1": 0.597,
    "w3": 0.566,
    "w6": 0.536,
    "h": 0.44,
    "eps1": 0.038,
}
Members = tuple[tuple[Fitness, float], ...]


def _members(value: Any, info: ValidationInfo | None = None) -> Literal["trained"] | Members:
    if isinstance(value, str) and value.lower() in ("trained", "published"):
        if value.lower() == "trained":
            return "trained"
        value = _PUBLISHED
    if isinstance(value, str | Path):
        path = moosweep.located(value, info) if info else Path(value)
        try:
            members = json.loads(path.read_bytes())["members"]
            value = [({"name": item["fitness"], "params": item.get("params")}, item["alpha"]) for item in members]
        except FileNotFoundError:
            raise InputError(f"'{value}' is not trained, published or a file") from None
        except (OSError, ValueError, KeyError, TypeError, AttributeError, RecursionError) as error:
            raise InputError(f"{path} is not as `moosweep train` writes it: {type(error).__name__}: {error}") from None
    try:
        pairs = [(name, float(alpha)) for name, alpha in (value.items() if isinstance(value, Mapping) else value)]
    except (TypeError, ValueError):
        pairs = []
    if not pairs or not all(math.isfinite(alpha) for _, alpha in pairs):
        raise InputError("give trained, published, a file, or fitness indicators with their weights")
    return tuple((as_fitness(name), alpha) for name, alpha in pairs)


@kernel
def boosted_parents(stream: Stream, fitness: Floats, alphas: Floats, tournament: int, count: int) -> Integers:
    """Algorithm 3: each operator nominates, nominees gather the weights of their backers, and one is drawn."""
    parents = np.empty(count, np.int64)
    nominees = np.empty(len(alphas), np.int64)
    totals = np.empty(len(alphas))
    for parent in range(count):
        for t in range(len(alphas)):
            nominees[t] = tournament_winner(stream, fitness[t], tournament)
        total = 0.0
        for i in range(len(alphas)):
            for t in range(len(alphas)):
                total += alphas[t] * (nominees[t] == nominees[i])
            totals[i] = total
        point, chosen = draw_uniform(stream) * total, 0
        for i in range(len(alphas) - 1):
            chosen += totals[i] <= point
        parents[parent] = nominees[chosen]
    return parents


@register_algorithm(
    "bibea",
    display="BIBEA",
    source=SOURCE,
    tags=["indicator-based", "constraints"],
    departures=[
        "Objectives are raw, since only that gives the paper's results on DTLZ1 and DTLZ3.",
        "A pair that skips crossover is copied and mutated, where the paper's algorithm 2 draws another pair.",
        "The `published` ensemble takes W0, W3 and W6 of table III as `w1`, `w3` and `w6`. The study takes the "
        "columns of those names as `w1`, `w4` and `w7`, although the paper means the same indicators in both places. "
        "Neither choice mends a cell of its tables.",
        "Training picks `eps2`, `hd2` and `hype` first, as the paper does, but with smaller weights. The published "
        "weights came out of no reading.",
    ],
    checked_against=[NUMPY_SELECTION, BIBEA_TABLES],
)
@dataclass(frozen=True, kw_only=True)
class BIBEA(Generational):
    """IBEA with a boosted ensemble of fitness indicators.

    The whole ensemble votes on the parents, and its strongest indicator chooses the survivors.

    Args:
        ensemble: `trained`, `published` (the paper's table III), a file from `moosweep train`, or a mapping of fitness
            names to weights.
        training: the settings of a `trained` ensemble, which are the options of `moosweep train`.
    """

    tournament: PositiveInt = 5
    ensemble: Annotated[Members | str, PlainValidator(_members)] = "trained"
    training: Training | None = None
    normalise: bool = False

    def resolve(self, problem: Problem) -> Self:
        ensemble = _members(self.ensemble)
        if ensemble != "trained" and self.training:
            raise ValueError("training is used only with ensemble: trained")
        return replace(
            self,
            ensemble=ensemble,
            training=(self.training or Training()).resolved() if ensemble == "trained" else None,
        )

    def prepare(self, problem: Problem) -> Mapping[str, Preparation]:
        return {"ensemble": self.training} if self.training else {}

    @property
    def _operators(self) -> list[Fitness]:
        """All that may come to vote."""
        if isinstance(self.ensemble, str):
            assert self.training, "resolve sets it"
            return [as_fitness(choice) for choice in self.training.fitness]
        return [operator for operator, _ in self.ensemble]

    def notice_on_scales(self, low: Floats, extent: Floats) -> str | None:
        return None if self.normalise else notice_on_fitness(self._operators, extent)

    def large_arrays(self, problem: Problem) -> Iterator[tuple[str, int]]:
        yield from super().large_arrays(problem)
        yield fitness_memory(self._operators, 2 * self.population, problem.objectives)
        if self.training:
            yield "the population or populations of training", self.training.memory()

    def _voters(self, run: Run) -> list[tuple[Fitness, float]]:
        if self.training:
            trained = run.prepared["ensemble"]
            operators = [as_fitness(self.training.fitness[j]) for j in trained["operators"]]
            return voters(operators, [member["alpha"] for member in trained["members"]])
        assert not isinstance(self.ensemble, str), "resolve sets it"
        return voters(*zip(*self.ensemble, strict=True))

    def survive(self, F: Floats, keep: int, state: Run) -> Survivors:
        points, reference = framed(F, self.normalise)
        return self._voters(state)[0][0].truncate(points, keep, reference, self.normalise, state.rng)

    def choose_parent_rows(self, run: Run, F: Floats, fitness: Floats, count: int) -> Integers:
        points, reference = framed(F, self.normalise)
        operators, alphas = zip(*self._voters(run), strict=True)
        others = [operator.values(points, reference, self.normalise, run.rng) for operator in operators[1:]]
        return boosted_parents(run.stream, np.array([fitness, *others]), np.array(alphas), self.tournament, count)
