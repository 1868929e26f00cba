"""What holds for every algorithm, beyond the contract suite."""

import sys
import tracemalloc

import numpy as np
import pytest

import moosweep
from moosweep._conformance.checks import outcomes
from moosweep._core.errors import ContractError
from moosweep._registry import registry

KINDS = ("algorithm", "problem", "indicator", "fitness")
ENTRIES = [entry for kind in KINDS for entry in registry.active().entries(kind)]
ALGORITHMS = {entry.name: entry for entry in ENTRIES if entry.kind == "algorithm"}
RAW = [
    name
    for name, entry in ALGORITHMS.items()
    if "normalise" in entry.parameters and not entry.parameters["normalise"].default
]


def build(name, preference=(0.4, 0.4), **params):
    extra = {"preference": preference} if "preference" in ALGORITHMS[name].parameters else {}
    return moosweep.algorithm(name, **{"population": 20, **extra, **params})


def through_python(problem, signs=1, **options):
    return moosweep.Problem(
        lambda X: problem.evaluate(X) * signs, problem.lower, problem.upper, problem.objectives, **options
    )


def test_every_promised_name_is_registered():
    promised = (
        "r2-ibea bibea mombi2 r2-emoa mombi mombi-asf r2-moga r2-mode dp-dde ibea hype sms-emoa nsga2 nsga3 moead "
        "moead-stm r-moead-stm rnsga2 gnsga2 rdom-nsga2 random"
    )
    assert set(promised.split()) <= set(ALGORITHMS)
    assert sum(entry.kind == "fitness" for entry in ENTRIES) >= 15


@pytest.mark.parametrize(
    "entry",
    [pytest.param(entry, marks=[pytest.mark.slow] * (entry.kind == "problem")) for entry in ENTRIES],
    ids=lambda entry: f"{entry.kind}-{entry.name}",
)
def test_the_contract_suite(entry):
    assert [outcome for outcome in outcomes(entry) if outcome[1] != "ok" and outcome[2] != "no front is known"] == []


@pytest.mark.parametrize("name", ALGORITHMS)
def test_a_problem_gives_the_same_numbers_through_python(name):
    problem = moosweep.problem("zdt3")
    native, python = (
        moosweep.solve(build(name), own, evaluations=999, seed=4) for own in (problem, through_python(problem))
    )
    assert np.array_equal(native.X, python.X) and np.array_equal(native.F, python.F)


@pytest.mark.parametrize("name", ALGORITHMS)
def test_maximising_the_negative_is_minimising(name):
    problem = moosweep.problem("zdt1")
    plain = moosweep.solve(build(name), problem, evaluations=400)
    turned = moosweep.solve(build(name, (0.4, -0.4)), through_python(problem, [1, -1], maximise="f2"), evaluations=400)
    assert np.array_equal(plain.F, turned.F * [1, -1])


@pytest.mark.parametrize("name", sorted(set(ALGORITHMS) - {"random", "ctaea"}))
def test_a_small_feasible_region_is_found(name):
    """One part in a million of the box is feasible, and the objectives pull away from it.

    C-TAEA does not find it, nor does pymoo's: all parents come from the archive that ignores constraints.
    """
    problem = moosweep.Problem(
        lambda X: np.column_stack([X.sum(axis=1), X[:, 1:].sum(axis=1) - X[:, 0]]),
        [0] * 7,
        [1] * 7,
        2,
        constraints=lambda X: 0.9 - X[:, 1:],
    )
    result = moosweep.solve(build(name, (5.7, 5.0), population=40), problem, evaluations=6000)
    assert len(result.X) and (result.X[:, 1:] >= 0.9).all()


@pytest.mark.parametrize("name", RAW)
def test_uneven_scales_get_a_notice_and_normalising_removes_them(name):
    problem, scale = moosweep.problem("zdt1"), np.array([1, 2.0**20])
    with pytest.warns(moosweep.Notice, match="normalise: true"):
        moosweep.solve(build(name), through_python(problem, scale), evaluations=40)
    stretched = moosweep.solve(
        build(name, 0.4 * scale, normalise=True), through_python(problem, scale), evaluations=600
    )
    assert np.array_equal(stretched.X, moosweep.solve(build(name, normalise=True), problem, evaluations=600).X)


@pytest.mark.parametrize("name", ["mombi2", "mombi", "mombi-asf", "r2-moga", "r2-mode", "dp-dde", "nsga3", "moead"])
@pytest.mark.parametrize("objectives", [2, 7, 15])
def test_two_to_fifteen_objectives(name, objectives):
    problem = moosweep.problem("dtlz2", objectives=objectives)
    F = moosweep.solve(moosweep.algorithm(name), problem, generations=250).F
    # A random solution lies 10/12 from the front on average, and fewer than one in a thousand within 0.2.
    assert np.percentile(np.linalg.norm(F, axis=1) - 1, 10) < 0.2


@pytest.mark.parametrize("name", ["sms-emoa", "r2-emoa", "moead"])
def test_steady_state_makes_no_python_call_for_each_evaluation(name):
    algorithm = build(name, population=200)
    problem = moosweep.problem("zdt1")
    calls = []
    moosweep.solve(algorithm, problem, evaluations=500)
    sys.setprofile(lambda frame, event, argument: calls.append(event) if event == "call" else None)
    try:
        moosweep.solve(algorithm, problem, evaluations=40_000)
    finally:
        sys.setprofile(None)
    assert len(calls) < 40_000 / 4


@pytest.mark.parametrize("name", ["nsga2", "r2-emoa", "mombi2", "random"])
def test_memory_does_not_grow_with_the_budget(name):
    peaks = []
    for generations in (100, 100, 1000):
        tracemalloc.start()
        moosweep.solve(build(name, population=50), moosweep.problem("zdt1"), generations=generations)
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[2] < 1.25 * peaks[1]


@pytest.mark.parametrize("name", ["nsga2", "sms-emoa"])
@pytest.mark.parametrize(
    ("fault", "message"),
    [
        (lambda F: F * np.nan, "returned NaN"),
        (lambda F: F[:, :1], "returned the shape"),
        (lambda F: 1 // 0, "division"),
    ],
)
@pytest.mark.parametrize("sound", [1, 250], ids=["early", "once calls take the short way"])
def test_a_bad_evaluate_is_named(name, fault, message, sound):
    calls = []

    def evaluate(X):
        calls.append(len(X))
        return fault(X) if sum(calls[:-1]) >= sound else X

    with pytest.raises(Exception, match=message):
        moosweep.solve(build(name), moosweep.Problem(evaluate, [0, 0], [1, 1], 2), evaluations=400)


@pytest.mark.parametrize(
    ("evaluate", "vectorised"),
    [(lambda X: X.tolist(), True), (lambda X: X.astype(object), True), (np.asfortranarray, True), (tuple, False)],
)
def test_a_compiled_loop_reads_every_form_of_answer_alike(evaluate, vectorised):
    problem = moosweep.Problem(evaluate, [0, 0], [1, 1], 2, maximise=[False, True], vectorised=vectorised)
    result = moosweep.solve(build("sms-emoa"), problem, evaluations=1000)
    assert np.array_equal(result.X, result.F) and result.F[:, 0].max() < 0.1 < 0.9 < result.F[:, 1].min()


@pytest.mark.parametrize("value", [np.nan, -1e-9, np.inf])
@pytest.mark.parametrize("compiled", [True, False])
def test_a_solution_outside_the_bounds_is_not_evaluated(value, compiled):
    problem = moosweep.problem("zdt1", variables=2) if compiled else moosweep.Problem(np.copy, [0, 0], [1, 1], 2)
    run = moosweep.Run(problem, 10, 1, {})
    with pytest.raises(ContractError, match="outside the bounds"):
        run.evaluate(np.array([[0.5, 0.5], [0.5, value]]))
    assert run.spent == 0


@pytest.mark.parametrize("name", ["nsga2", "moead"])
def test_an_evaluate_that_changes_its_input_is_harmless(name):
    def evaluate(X):
        F = X.copy()
        X[:] = 99
        return F

    result = moosweep.solve(build(name), moosweep.Problem(evaluate, [0, 0], [1, 1], 2), evaluations=300)
    assert np.array_equal(result.X, result.F)


def test_paper_defaults():
    sizes = [
        moosweep.solve(moosweep.algorithm("mombi2"), moosweep.problem("dtlz2", objectives=m), generations=1).evaluations
        for m in (3, 5, 10)
    ]
    assert sizes == [92, 126, 220]
    with pytest.raises(moosweep.InputError, match="population of moead must be greater than or equal to 3"):
        moosweep.algorithm("moead", population=2)


def test_the_stopping_rule_ends_at_the_first_quiet_window():
    algorithm = build("nsga2")
    problem = moosweep.problem("zdt1")
    igd = moosweep.indicator("igd")
    whole = moosweep.solve(algorithm, problem, generations=200, checkpoints=200)
    values = [igd(F, problem) for _, F in whole.history]
    expected = next(end for end in range(10, 200) if np.std(values[end - 10 : end], ddof=1) < 0.01)
    assert (
        moosweep.solve(algorithm, problem, generations=200, stop=moosweep.Stop(igd, 10, 0.01)).evaluations
        == 20 * expected
    )


def test_a_hypervolume_of_zero_does_not_stop_a_run():
    stop = moosweep.Stop(moosweep.indicator("hv"), 5, 0.001)
    assert moosweep.solve(build("nsga2"), moosweep.problem("zdt4"), generations=20, stop=stop).evaluations == 400
