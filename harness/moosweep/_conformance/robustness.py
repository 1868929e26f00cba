"""The part of the contract suite that judges an algorithm's fronts: in other units, with penalties, over many seeds.

An algorithm is compared with itself on one easy problem, so a weak one passes as well as a strong one.
"""

import functools
import sys
import warnings
from collections.abc import Callable, Collection
from dataclasses import dataclass
from typing import Any

import numpy as np

from moosweep._core.algorithm import Algorithm
from moosweep._core.errors import ContractError, Notice
from moosweep._core.problem import Problem
from moosweep._solve import solve
from moosweep.compiled import Floats

_POPULATION, _EVALUATIONS, _VARIABLES = 20, 600, 4
_PREFERENCE = np.array([0.5, 0.5])
_SEEDS, _MOST_SPOILED = 20, 3
_TRIES = 3  # a variant fails only if this many seeds all do
_NEGLIGIBLE = 0.01  # a loss, beside a front of radius 1
_LARGEST = sys.float_info.max


def _arc(angles: Floats) -> Floats:
    return np.column_stack([np.cos(angles), np.sin(angles)])


def _is_bad(X: Floats) -> Floats:
    """Half of the box, which comes close to the optima and holds none. A column of flags."""
    return (X[:, 1:2] > 0.6) | (X[:, 2:3] < 0.2)  # type: ignore[return-value]


@dataclass(frozen=True)
class Variant:
    """The problem, whose front is a quarter of the unit circle, as a user might have put it."""

    description: str = ""
    factor: float = 1.0
    shift: tuple[float, float] = (0.0, 0.0)
    penalty: tuple[float, float] = (0.0, 0.0)  # for bad designs, in each objective where it is not 0
    violation: float = 0.0  # for bad designs, in two constraints

    def mapped(self, F: Floats) -> Floats:
        return np.asarray(F * self.factor + self.shift)

    def evaluate(self, X: Floats) -> Floats:
        F = self.mapped(_arc(X[:, 0] * np.pi / 2) * (1 + np.square(X[:, 1:] - 0.5).sum(axis=1, keepdims=True)))
        return np.where(_is_bad(X) * np.not_equal(self.penalty, 0), self.penalty, F) if any(self.penalty) else F

    def problem(self) -> Problem:
        constraints = (lambda X: _is_bad(X) * np.full(2, self.violation)) if self.violation else None
        lower, upper = np.zeros(_VARIABLES), np.ones(_VARIABLES)
        return Problem(self.evaluate, lower, upper, 2, maximise=self.factor < 0, constraints=constraints)


SCALED = [Variant(f"with the objectives multiplied by {factor:g}", factor) for factor in (1e-9, 1e-3, 1e3, 1e9)]
SHIFTED = [
    Variant(f"with the objectives shifted by {shift}", shift=shift)
    for shift in ((100, 0), (0, -100), (1000, 1000), (-1000, -1000))
]
PENALISED = [
    Variant("when bad designs get sys.float_info.max in all objectives", penalty=(_LARGEST, _LARGEST)),
    Variant("when bad designs get sys.float_info.max in one objective", penalty=(0, _LARGEST)),
    Variant("when bad designs get -1e30 in maximised objectives", factor=-1, penalty=(-1e30, -1e30)),
    Variant("when bad designs get sys.float_info.max in two constraints", violation=_LARGEST),
]


class Trials:
    """Short runs of one algorithm. `build` makes it for a problem, from those settings that are among `parameters`."""

    def __init__(self, build: Callable[..., Algorithm], parameters: Collection[str]) -> None:
        self.build, self.parameters = build, parameters
        self.steered = "preference" in parameters
        self.plain = functools.cache(lambda seed, remedy="": self.run(Variant(), seed, remedy)[0])

    def run(self, variant: Variant, seed: int, remedy: str = "") -> tuple[float, str]:
        """How far a run's front is from the wanted one, and its notices."""
        problem = variant.problem()
        remedies: dict[str, Any] = {"normalise": True, "utopia": variant.mapped(np.zeros(2)).tolist()}
        settings = {"population": _POPULATION, "preference": variant.mapped(_PREFERENCE).tolist()}
        algorithm = self.build(problem, **settings, **({remedy: remedies[remedy]} if remedy else {}))
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")  # an overflow is judged by what comes of it
            result = solve(algorithm, problem, evaluations=_EVALUATIONS, seed=seed)
        notices = " ".join(str(item.message) for item in caught if item.category is Notice)
        return self._loss((result.F - variant.shift) / variant.factor), notices

    def _loss(self, F: Floats) -> float:
        """Δ2 against the front, or against the point of it that is preferred."""
        if not len(F):
            return np.inf
        wanted = _arc(np.array([np.pi / 4]) if self.steered else np.linspace(0, np.pi / 2, 100))
        squares = np.square(np.clip(F, -1e9, 1e9)[:, None] - wanted).sum(axis=2)
        return float(np.sqrt(max(squares.min(axis=0).mean(), squares.min(axis=1).mean())))

    def _shortfall(self, variant: Variant, remedy: str = "") -> tuple[float, str] | None:
        """How many times worse the fronts are than on the plain problem, and the notices; None if one is as good."""
        ratios = []
        for seed in range(_TRIES):
            loss, notices = self.run(variant, seed, remedy)
            usual = max(self.plain(seed, remedy), _NEGLIGIBLE)
            if loss <= 2 * usual:
                return None
            ratios.append(loss / usual)
        return float(np.median(ratios)), notices

    def as_good_or_noticed(self, variants: list[Variant]) -> None:
        for variant in variants:
            if not (shortfall := self._shortfall(variant)):
                continue
            ratio, notices = shortfall
            if not notices:
                raise ContractError(
                    f"{variant.description}, its front is {ratio:.2g} times as far from the true one; measure the "
                    "objectives from their best values and by their ranges, or warn with a moosweep.Notice"
                )
            for remedy in ("normalise", "utopia"):
                if remedy in notices and remedy in self.parameters and self._shortfall(variant, remedy):
                    raise ContractError(f"{variant.description}, its notice names {remedy}, which does not help")

    def unspoiled_by_penalties(self) -> None:
        for variant in PENALISED:
            if self._shortfall(variant):
                raise ContractError(
                    f"{variant.description}, its front is spoiled; rank by run.violation(X, F) first, "
                    "and keep the infeasible out of all arithmetic"
                )

    def _spoiled(self, seeds: int) -> int:
        losses = np.sort([self.plain(seed, "") for seed in range(seeds)])
        return int((losses > 4 * max(losses[seeds // 4], _NEGLIGIBLE)).sum())

    def seldom_spoiled(self) -> None:
        """Half of the seeds are enough if none of them is spoiled."""
        if self._spoiled(_SEEDS // 2) and (spoiled := self._spoiled(_SEEDS)) > _MOST_SPOILED:
            raise ContractError(
                f"{spoiled} runs of {_SEEDS} end over 4 times as far from the true front as its better runs do"
            )
