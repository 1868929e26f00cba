"""The contract suite passes a sound algorithm, and finds the faults of others."""

import warnings
from dataclasses import dataclass

import numpy as np
import pytest

import moosweep
from moosweep._conformance.checks import checks, outcomes
from moosweep._core.errors import ContractError
from moosweep._registry import registry
from moosweep_algorithms import Generational, crowding_distance, pareto_ranks

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning", "error::moosweep.Notice")


@dataclass(frozen=True)
class Sampler(moosweep.Algorithm):
    """A plain random search, which knows nothing of constraints or penalties."""

    def search(self, run):
        X = run.sample(run.remaining)
        yield X, run.evaluate(X)


@dataclass(frozen=True)
class Rounding(Generational):
    def survive(self, F, keep, state):
        fitness = np.arctan(crowding_distance(F.round(3))) / 2 - pareto_ranks(F.round(3))
        kept = np.argsort(-fitness, kind="stable")[:keep]
        return kept, fitness[kept]


@dataclass(frozen=True)
class FalseRemedy(Rounding):
    normalise: bool = False

    def start(self, run):
        warnings.warn("set normalise: true", moosweep.Notice, stacklevel=1)


@dataclass(frozen=True)
class Selfish(moosweep.Algorithm):
    """Keeps only the least first objective, feasible or not."""

    def search(self, run):
        X = run.sample(run.remaining)
        F = run.evaluate(X)
        best = [F[:, 0].argmin()]
        yield X[best], F[best]


@dataclass(frozen=True)
class Averaging(Sampler):
    """Keeps what lies within a band around the mean, which a penalty moves."""

    def search(self, run):
        [(X, F)] = super().search(run)
        near = np.abs(F - F.mean(axis=0)).sum(axis=1) <= 10 * np.ptp(np.percentile(F, [1, 30], axis=0), axis=0).sum()
        yield X[near], F[near]


@dataclass(frozen=True)
class Unlucky(Sampler):
    def search(self, run):
        [(X, F)] = super().search(run)
        yield (X, F) if run.rng.random() < 0.6 else (X[:1], F[:1])


def entry_of(kind):
    moosweep.register_algorithm("mine")(kind)
    return registry.active().find("algorithm", "mine")


def test_a_plain_random_search_passes_the_contract_suite():
    assert {state for _, state, _ in outcomes(entry_of(Sampler))} == {"ok"}


@pytest.mark.parametrize(
    ("kind", "check", "words"),
    [
        (Rounding, "takes scaled objectives, or gives a notice", "multiplied by 1e-09, its front is"),
        (FalseRemedy, "takes scaled objectives, or gives a notice", "names normalise, which does not help"),
        (Averaging, "takes the largest penalty", "sys.float_info.max in all objectives, its front is spoiled"),
        (Unlucky, "spoils few runs", "runs of 20 end over 4 times as far"),
        (Selfish, "takes constraints", "loses every feasible solution; rank by run.violation"),
    ],
)
def test_the_contract_suite_finds_a_fault(kind, check, words):
    with pytest.raises(ContractError, match=words):
        checks(entry_of(kind))[check]()
