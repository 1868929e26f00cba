"""Algorithms on problems as users put them: in other units, with penalties, and too large for the machine."""

import sys
import tracemalloc
import warnings
from dataclasses import dataclass

import numpy as np
import pytest

import moosweep
from moosweep._conformance.checks import checks, outcomes
from moosweep._core.errors import ContractError
from moosweep._core.execution import fitted
from moosweep._registry import registry
from moosweep_algorithms import Generational, crowding_distance, pareto_ranks
from moosweep_algorithms._decomposition.moead_stm import stable_matching
from moosweep_algorithms._r2.ranking import r2_layers

LARGEST = sys.float_info.max
ALGORITHMS = {entry.name: entry for entry in registry.active().entries("algorithm")}
ZDT1 = moosweep.problem("zdt1", variables=6)
LOOPS = ["nsga2", "r2-ibea", "sms-emoa", "r2-emoa", "moead", "moead-stm", "r-moead-stm"]

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning", "error::moosweep.Notice")


def build(name, objectives=2, **params):
    given = {"preference": [0.4] * objectives, "ensemble": "published", "population": 20}
    defaults = {key: value for key, value in given.items() if key in ALGORITHMS[name].parameters}
    return moosweep.algorithm(name, **{**defaults, **params})


def zdt1(change, **options):
    return moosweep.Problem(lambda X: change(ZDT1.evaluate(X), X), ZDT1.lower, ZDT1.upper, 2, **options)


def penalised(penalty, bad=lambda X: X[:, 1:2] > 0.3, **options):
    return zdt1(lambda F, X: np.where(bad(X) & np.not_equal(penalty, 0), penalty, F), **options)


def igd(algorithm, problem, factor=1, shift=0):
    """The mean of three runs, in ZDT1's units."""
    fronts = [moosweep.solve(algorithm, problem, evaluations=1500, seed=seed).F for seed in range(3)]
    return np.mean([moosweep.indicator("igd")((F - shift) / factor, ZDT1) for F in fronts])


def test_nsga3_spoils_few_runs_on_dtlz1():
    """The MOMBI-II paper's median Δ2 is 0.0668, and a run is spoiled from 5% above it."""
    problem, delta = moosweep.problem("dtlz1", objectives=5), moosweep.indicator("delta-p", p=2)
    front = moosweep.Front(problem.front(46376))
    runs = (moosweep.solve(moosweep.algorithm("nsga3"), problem, generations=600, seed=seed) for seed in range(1, 35))
    assert sum(delta.measure(run.F, front) > 1.05 * 0.0668 for run in runs) <= 0.03 * 34


def test_nsga2_keeps_all_of_dtlz4():
    """A run that loses a part of the front has an ε over 0.5. The R2-IBEA paper has 0.1136 ± 0.0183."""
    problem, epsilon = moosweep.problem("dtlz4"), moosweep.indicator("epsilon")
    runs = (moosweep.solve(moosweep.algorithm("nsga2"), problem, evaluations=10_000, seed=seed) for seed in range(40))
    assert max(epsilon(run.F, problem) for run in runs) < 0.3


@pytest.mark.parametrize("known", [False, True])
@pytest.mark.parametrize(
    ("name", "factor", "shift", "words"),
    [
        ("sms-emoa", 1000, 0, "too wide .* normalise: true"),
        ("bibea", 1e-6, 0, "too narrow .* normalise: true"),
        ("r2-ibea", 0.03, 0, "kappa .* too narrow .* normalise: true"),
        ("mombi2", 1e-6, 0, "too narrow .* normalise: true"),
        ("mombi2", 1, 100, "far apart; set normalise: true"),
        ("r2-emoa", 1, 100, "from the origin.* normalise: true"),
    ],
)
def test_the_notice_of_a_misfit_and_its_remedy(name, factor, shift, words, known):
    problem = zdt1(lambda F, X: F * factor + [shift, 0], front=ZDT1.front() * factor + [shift, 0] if known else None)
    with pytest.warns(moosweep.Notice, match=words):
        moosweep.solve(build(name), problem, evaluations=1000)
    assert igd(build(name, normalise=True), problem, factor, [shift, 0]) < 1.5 * igd(build(name, normalise=True), ZDT1)


@pytest.mark.parametrize(
    ("name", "params", "remedy", "factor", "shift"),
    [
        ("r2-ibea", {"adaptive_reference": False}, {"utopia": [-1, -1]}, 1, -1),
        ("r2-ibea", {}, {"kappa": 0.005 / 1024}, 1 / 1024, 0),
        ("r2-emoa", {}, {"utopia": [8, 8]}, 1, 8),
    ],
)
def test_a_constant_that_suits_the_front_gets_no_notice(name, params, remedy, factor, shift):
    problem = zdt1(lambda F, X: F * factor + shift)
    with pytest.warns(moosweep.Notice):
        moosweep.solve(build(name, **params), problem, evaluations=1000)
    assert igd(build(name, **params, **remedy), problem, factor, shift) < 1.5 * igd(build(name, **params), ZDT1)


@pytest.mark.parametrize("problem", ["zdt3", "zdt4", "zdt6", "dtlz1", "dtlz3", "dtlz7", "wfg1", "wfg4"])
def test_built_in_problems_get_no_notice_even_far_from_their_fronts(problem):
    for objectives in [2] if problem.startswith("zdt") else [2, 3, 10]:
        built = moosweep.problem(problem, **({} if problem.startswith("zdt") else {"objectives": objectives}))
        # The notice of r-moead-stm on DTLZ7 is due, and has a test of its own.
        for name in ["sms-emoa", "r2-emoa", "bibea", "mombi2", "ibea"] + ["r-moead-stm"] * (problem != "dtlz7"):
            assert len(moosweep.solve(build(name, objectives), built, evaluations=60).F)


@pytest.mark.parametrize("name", LOOPS)
def test_a_penalty_of_any_size_gives_the_same_run_as_a_constraint(name):
    def bad(X):
        return X[:, 1:2] > 0.7

    for penalty in ([1e30, 1e30], [LARGEST, LARGEST], [0, 1e300]):
        problem = penalised(penalty, bad)
        constrained = penalised(np.minimum(penalty, 20), bad, constraints=bad)
        result = moosweep.solve(build(name), problem, evaluations=1000)
        assert np.array_equal(result.F, problem.evaluate(result.X)) and (result.X[:, 1] <= 0.7).all()
        if "stm" in name:  # its matching looks at the infeasible too, while they fill places
            assert np.abs(result.F[:, 1] - 1 + np.sqrt(result.F[:, 0])).min() < 0.1
        else:
            assert np.array_equal(result.F, moosweep.solve(build(name), constrained, evaluations=1000).F)


@pytest.mark.parametrize("name", LOOPS)
def test_a_first_population_that_is_all_penalised(name):
    params = {"normalise": True} if "normalise" in ALGORITHMS[name].parameters else {}
    problem = penalised([LARGEST, LARGEST], lambda X: X[:, 1:2] > 0.01, front=ZDT1.front)
    F = moosweep.solve(build(name, **params), problem, evaluations=2000).F
    assert np.median(F[:, 1] - 1 + np.sqrt(F[:, 0])) < 0.1


@pytest.mark.parametrize("name", LOOPS)
def test_nothing_but_penalties_is_stored_as_it_is_with_a_notice(name):
    with pytest.warns(moosweep.Notice, match="every solution found"):
        result = moosweep.solve(build(name), zdt1(lambda F, X: 0 * F + LARGEST), evaluations=130)
    assert result.evaluations == 130 and len(result.F) and (result.F == LARGEST).all()


def test_a_graded_penalty_leads_the_way():
    problem = zdt1(lambda F, X: np.where(X[:, 1:].max(axis=1, keepdims=True) > 0.1, 1e300 * (1 + F[:, 1:]), F))
    assert moosweep.solve(build("ibea"), problem, evaluations=2000).F.max() < 2


def test_objectives_that_are_huge_by_their_units_are_no_penalties():
    plain = moosweep.solve(build("nsga2"), ZDT1, evaluations=500)
    assert np.array_equal(moosweep.solve(build("nsga2"), zdt1(lambda F, X: F * 2.0**110), evaluations=500).X, plain.X)


def test_selection_ends_when_its_values_overflow():
    assert sorted(stable_matching(np.full((3, 4), np.inf), np.ones((4, 2)), np.ones((2, 3)))) == [0, 1, 2]
    assert r2_layers(np.array([[1.0], [np.inf], [np.inf]]), 2).tolist() == [0, 3, 3]


def test_violations_of_no_solutions_and_of_the_largest_values():
    problem = zdt1(lambda F, X: F, constraints=lambda X: np.full((len(X), 2), LARGEST))
    assert problem.violation(np.empty((0, 6))).shape == (0,)
    assert problem.violation(np.zeros((1, 6))).tolist() == [LARGEST]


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


@pytest.mark.parametrize(
    ("name", "params", "words"),
    [
        ("r2-ibea", {"population": 1_000_000}, "about 64,00. GB of memory, .* allows 16 GB; lower population"),
        *((name, {"population": 100_000}, "population") for name in ("ibea", "bibea", "moead-stm", "rdom-nsga2")),
        *((name, {"population": 100_000}, "weight_count") for name in ("mombi", "mombi-asf", "mombi2", "r2-mode")),
        ("r2-emoa", {"offspring": 100_000, "weight_count": 100_000}, "offspring"),
        ("moead", {"population": 100_000, "neighbours": 100_000}, "neighbours"),
        ("hype", {"samples": 10**9}, "samples"),
        ("ibea", {"fitness": {"name": "hype", "params": {"samples": 10**9}}}, "samples"),
        ("sms-emoa", {"rays": 10**9}, "rays"),
        ("dp-dde", {"population": 100_000, "resolution": 100}, "population"),
        ("bibea", {"ensemble": "trained", "training": {"population": 100_000}}, "training"),
    ],
)
def test_a_run_that_cannot_fit_is_refused(name, params, words, monkeypatch):
    monkeypatch.setenv("MOOSWEEP_MEMORY_GB", "16")
    with pytest.raises(moosweep.InputError, match=words):
        moosweep.solve(build(name, 4, **params), moosweep.problem("dtlz2", objectives=4), evaluations=10)


def test_planning_refuses_by_this_machines_memory(tmp_path, monkeypatch):
    monkeypatch.delenv("MOOSWEEP_MEMORY_GB", raising=False)
    algorithms = [{"name": "r2-ibea", "params": {"population": 1_000_000}}]
    with pytest.raises(moosweep.InputError, match=r"r2-ibea cannot take zdt1: .* GB of memory, and this machine has"):
        moosweep.run({"algorithms": algorithms, "problems": ["zdt1"], "generations": 2}, tmp_path / "out")
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize("name", ["r2-ibea", "ibea", "mombi2", "r2-moga", "moead-stm", "rdom-nsga2"])
def test_the_memory_that_is_stated_is_about_what_is_taken(name):
    weights = {"weights": "random"} if "weights" in ALGORITHMS[name].parameters else {}
    moosweep.solve(build(name, **weights), ZDT1, evaluations=40)
    algorithm = build(name, population=600, **weights)
    tracemalloc.start()
    moosweep.solve(algorithm, ZDT1, evaluations=1200)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert sum(size for _, size in fitted(algorithm, ZDT1).large_arrays(ZDT1)) == pytest.approx(peak, rel=0.25)
