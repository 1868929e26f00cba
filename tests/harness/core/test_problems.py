"""Stating a problem: its variables, what its functions get and return, and the messages for mistakes."""
# ruff: noqa: NPY002

import collections
import enum
import functools
import os
import pickle
import random
import sys
import warnings

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest

import moosweep
from moosweep import Choice, InputError, Integer, Problem, Real
from moosweep._conformance.checks import outcomes
from moosweep._core.durations import seconds_in
from moosweep._core.problem import parts_of
from moosweep._registry import registry
from moosweep._sweep.planner import plan
from moosweep.compiled import leaf
from simulations import SPACE, Stranger, bowls, build, plate, quietly, same

BOX = [0, 0], [1, 1]
DESIGN = {"thickness": 2.0, "ribs": 4, "alloy": "tin"}


def named(evaluate=plate, **options):
    return Problem(evaluate, **{"space": SPACE, "objectives": ["mass", "sag"], "vectorised": False, **options})


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: Real(0, 1, log=True), "above 0"),
        (lambda: Real(2, 1), "above the high one"),
        (lambda: Real(0, np.inf), "finite"),
        (lambda: Real("0", 1), "finite numbers"),
        (lambda: Integer(0.5, 3), "whole bounds"),
        (lambda: Choice("abc"), "list of options"),
        (lambda: Choice({"a", "b"}), "order of a set"),
        (lambda: Choice([]), "at least one"),
        (lambda: Choice([1, 1.0]), "twice"),
        (lambda: named(space={"a": (0, 1)}), "'a' must be a moosweep.Real"),
        (lambda: named(lower=[0], upper=[1]), "either as lower and upper, or as a space"),
        (lambda: Problem(plate, objectives=2), "either as lower and upper"),
        (lambda: named(objectives=None), "objectives must be"),
        (lambda: named(constraints=True), "constraints must be a count"),
        (lambda: named(on_failure="infeasable"), "did you mean 'infeasible'"),
        (lambda: named(initial=[{**DESIGN, "rib": 3}]), "design 1 of initial names no variable 'rib'; did you mean"),
        (lambda: named(initial=[DESIGN, {"ribs": 3}]), "design 2 of initial has no value for 'thickness'"),
        (lambda: named(initial=[{**DESIGN, "ribs": 2.5}]), "ribs = 2.5, which is no whole number from 2 to 12"),
        (lambda: named(initial=[{**DESIGN, "thickness": 9}]), "no number from 0.5 to 8"),
        (lambda: named(initial=[{**DESIGN, "alloy": "bras"}]), "none of its options; did you mean 'brass'"),
        (lambda: Problem(bowls, *BOX, 2, initial=[[0, 2]]), "row 1 of initial has 2.0 for variable 2"),
        (lambda: Problem(bowls, *BOX, 2, initial=[[0, np.nan]]), "outside its bounds"),
        (lambda: Problem(bowls, *BOX, 2, initial=[[0, 0, 0]]), "rows of 2 numbers"),
        (
            lambda: moosweep.solve(Stranger(), Problem(bowls, *BOX, 2, initial=BOX), evaluations=1),
            "more than the budget",
        ),
        (lambda: Problem(moosweep.CompiledObjectives(sized, 2, constraints=2), *BOX, 2, constraints=1), "must agree"),
        (lambda: seconds_in("-3s"), "above 0"),
        (lambda: seconds_in("1:30"), "such as 90"),
    ],
)
def test_a_mistake_is_named(make, message):
    with pytest.raises(InputError, match=message):
        make()


def test_a_design_can_be_given_in_any_form():
    expected, problem = [list(plate(DESIGN))], pickle.loads(pickle.dumps(named()))
    frame = pd.DataFrame([{"seed": 1, "alloy": "tin", "ribs": 4, "thickness": 2.0}])
    for given in (
        DESIGN,
        [DESIGN],
        frame,
        [[2.0, 4, "tin"]],
        [2.0, 4, "tin"],
        [[2.0, 4, 2]],
        np.array([2.0, 4.2, 1.9]),
    ):
        assert problem.evaluate(given).tolist() == expected
    for given in (frame, np.array([[2.0, 4, 2]])):
        assert quietly(Stranger(), named(initial=given), evaluations=1).designs == (DESIGN,)
    with pytest.raises(InputError, match="alloy is an option's place"):
        problem.evaluate([2.0, 4, 7])


class Finish(enum.Enum):
    ROUGH, FINE = 1, 2


def test_evaluate_gets_the_options_themselves_and_x_holds_those_that_are_numbers():
    options = {"size": [0.25, 10, 4], "finish": list(Finish), "shape": [(1, 2), None, np.sin], "on": [True, False]}
    space, seen = {name: Choice(own) for name, own in options.items()}, []
    result = quietly(build("random"), named(lambda own: seen.append(own) or (0, 0), space=space), evaluations=200)
    for name, own in options.items():
        assert {(type(design[name]), design[name]) for design in seen} == {(type(option), option) for option in own}
    assert result.X[:, 0].tolist() == [design["size"] for design in result.designs]
    assert result.X[:, 1].tolist() == [design["finish"].value - 1 for design in result.designs]


def test_a_sample_is_uniform_over_ratios_whole_numbers_and_options():
    seen = []
    problem = named(lambda own: seen.append(own) or (own["ribs"], -own["ribs"]), vectorised=True)
    quietly(build("random", 1000), problem, evaluations=33_000)
    thickness, ribs, alloy = (np.concatenate([own[name] for own in seen]) for name in SPACE)
    assert ribs.dtype == np.int64 and alloy.dtype.kind == "U"
    shares = [
        np.histogram(thickness, [0.5, 1, 2, 4, 8])[0],
        np.bincount(ribs)[2:],
        np.unique(alloy, return_counts=True)[1],
    ]
    for counts, parts in zip(shares, (4, 11, 3), strict=True):
        assert len(counts) == parts and np.abs(counts - 33_000 / parts).max() < 5 * np.sqrt(33_000 / parts)


@leaf
def sized(x, f, settings):
    f[0], f[1] = x[0] * x[2] + x[1] / 10, 1 / (x[0] * x[1] * x[2])
    f[2] = x[1] - 9
    if x[1] > 10:
        f[0] = np.nan
    if x[1] == settings[0]:
        f[2] = np.nan


def sized_in_python(design):
    x, f = np.array(list(design.values()), float), np.empty(3)
    sized(x, f, np.zeros(1))
    return f[:2], f[2:]


NUMBERS = {**SPACE, "alloy": Choice([1.0, 1.2, 0.7])}


@pytest.mark.parametrize("name", ["nsga2", "sms-emoa", "moead"])
def test_a_compiled_problem_with_constraints_and_a_space_stays_compiled(name):
    problem = Problem(moosweep.CompiledObjectives(sized, 2, [0], constraints=1), space=NUMBERS, objectives=2)
    python = named(sized_in_python, space=NUMBERS, constraints=1)
    assert same(*(quietly(build(name), own, evaluations=200) for own in (problem, python)))
    calls = []
    sys.setprofile(lambda frame, event, argument: calls.append(event) if event == "call" else None)
    try:
        quietly(build(name, 400), problem, evaluations=20_000)
    finally:
        sys.setprofile(None)
    assert len(calls) < 20_000 / 2


@pytest.mark.parametrize("name", ["nsga2", "moead"])
def test_a_compiled_problem_fails_as_any_other(name):
    def problem(**options):
        evaluate = moosweep.CompiledObjectives(sized, 2, [5], constraints=1)
        return Problem(evaluate, space=NUMBERS, objectives=2, **options)

    with pytest.raises(FloatingPointError, match=r"NaN among the constraints.*ribs = 5, .*on_failure"):
        quietly(build(name), problem(), evaluations=2000)
    result = quietly(build(name), problem(on_failure="infeasible"), evaluations=300)
    assert result.failed_evaluations and 5 not in result.X[:, 1]


@pytest.mark.parametrize(
    ("evaluate", "kind", "message"),
    [
        (
            lambda own: 1 // 0,
            ZeroDivisionError,
            "by zero, at thickness = 2.0, ribs = 4, alloy = 'tin'; with on_failure=",
        ),
        (lambda own: {}["k"], KeyError, "at thickness = 2.0, .*on_failure"),
        (lambda own: ((1, np.nan), [0]), RuntimeError, r"returned NaN: \[1.0, nan\] at thickness = 2.0, .*on_failure"),
        (lambda own: ((1, 1), [np.inf]), RuntimeError, "infinity among the constraints"),
        (lambda own: (1, 2, 3), RuntimeError, "must return a pair"),
        (lambda own: (1, 2), RuntimeError, r"shape \(\) for the objectives"),
        (lambda own: ((1, 2), [1, 2]), RuntimeError, r"shape \(2,\) for the constraints"),
        (lambda own: ({"mass": 1}, 0), RuntimeError, "without 'sag'"),
    ],
)
def test_without_the_option_an_error_names_the_design_and_the_option(evaluate, kind, message):
    with pytest.raises(kind, match=message):
        quietly(Stranger(), named(evaluate, constraints=1, initial=[DESIGN]), evaluations=5)


def test_a_vectorised_exception_keeps_its_message_and_gets_a_note():
    with pytest.raises(ZeroDivisionError, match=r"This was in one call for 5 designs.*on_failure") as caught:
        quietly(Stranger(), Problem(lambda X: 1 / 0, *BOX, 2), evaluations=5)
    assert str(caught.value) == "division by zero"


@pytest.mark.parametrize("on_failure", ["raise", "infeasible"])
def test_a_function_of_one_design_that_gets_arrays_is_told_the_option(on_failure):
    with pytest.raises((TypeError, RuntimeError), match=r"(?s)unhashable.*pass vectorised=False"):
        quietly(Stranger(), named(vectorised=True, on_failure=on_failure), evaluations=5)


@pytest.mark.parametrize(
    ("evaluate", "vectorised"),
    [(lambda x: ((1, 2), [0]), False), (lambda X: (X, X), True), (lambda X: (X, X[:, :1]), True)],
)
def test_constraints_that_the_problem_was_not_told_of_are_named(evaluate, vectorised):
    with pytest.raises(RuntimeError, match="give the problem their count as constraints"):
        Problem(evaluate, *BOX, 2, vectorised=vectorised).evaluate(np.zeros((3, 2)))


def test_an_array_of_one_value_is_a_number_and_other_things_are_shown():
    assert named(lambda own: (np.array([3.0]), 2)).evaluate(DESIGN).tolist() == [[3, 2]]
    with pytest.raises(RuntimeError, match=r"must return numbers.*not \('1.5 kg', 2\)$"):
        named(lambda own: ("1.5 kg", 2)).evaluate(DESIGN)


def test_a_broken_contract_is_never_forgiven():
    with pytest.raises(RuntimeError, match="returned the shape"):
        quietly(Stranger(), named(lambda own: (1, 2, 3), on_failure="infeasible"), evaluations=5)


def test_a_square_answer_is_read_by_its_type():
    X = np.array([[0.1, 0.2], [0.3, 0.4]])
    forms = [lambda X: X, lambda X: X.tolist(), lambda X: (X[:, 0], X[:, 1]), lambda X: {"f2": X[:, 1], "f1": X[:, 0]}]
    for form in [*forms, lambda X: [X[:, 0], X[:, 1]]]:
        problem = Problem(lambda X, form=form: (form(X), form(X)), *BOX, 2, constraints=["f1", "f2"])
        assert np.array_equal(problem.evaluate(X), X) and np.array_equal(problem.violation(X), X.sum(axis=1))
    with pytest.raises(RuntimeError, match="read as columns; return one array"):
        Problem(lambda X: (list(X), X), *BOX, 2, constraints=2).evaluate(np.zeros((3, 2)))


Swapped = collections.namedtuple("Swapped", "b a")
LABELLED_ROWS = {
    "dict": lambda a, b: {"b": b, "a": a},
    "series": lambda a, b: pd.Series({"b": b, "a": a}),
    "series in capitals, with more": lambda a, b: pd.Series({"B": b, "note": "fine", "A": a}),
    "series of other labels": lambda a, b: pd.Series({"x": a, "y": b}),
    "named tuple": lambda a, b: Swapped(b, a),
    "record": lambda a, b: np.rec.fromarrays([[b], [a]], names="b,a")[0],
}
LABELLED_TABLES = {
    "dict": LABELLED_ROWS["dict"],
    "named tuple": LABELLED_ROWS["named tuple"],
    "data frame": lambda a, b: pd.DataFrame({"b": b, "a": a}),
    "data frame of other labels": lambda a, b: pd.DataFrame(np.column_stack([a, b])),
    "Arrow table": lambda a, b: pa.table({"b": b, "a": a}),
    "structured array": lambda a, b: np.rec.fromarrays([b, a], names="b,a"),
    **{
        f"list of {form}": lambda a, b, form=form: list(map(LABELLED_ROWS[form], a, b))
        for form in ("dict", "series", "named tuple")
    },
}


@pytest.mark.parametrize(
    ("form", "vectorised"), [(form, False) for form in LABELLED_ROWS] + [(form, True) for form in LABELLED_TABLES]
)
def test_an_answer_with_labels_is_read_by_them(form, vectorised):
    labelled = (LABELLED_TABLES if vectorised else LABELLED_ROWS)[form]
    options, X = {"objectives": ["a", "b"], "vectorised": vectorised}, [[1.0, 2.0], [3.0, 4.0]]  # a square table
    assert Problem(lambda x: labelled(*x.T), [0, 0], [9, 9], **options).evaluate(X).tolist() == X
    both = Problem(lambda x: (labelled(*x.T), labelled(*-x.T)), [0, 0], [9, 9], constraints=["a", "b"], **options)
    found = parts_of(both).simulation(np.array(X), {})
    assert found.F.tolist() == (-found.G).tolist() == X


def test_labels_that_contradict_their_places_are_refused_even_where_failures_are_forgiven():
    options = {"objectives": ["a", "b"], "vectorised": False, "on_failure": "infeasible"}
    with pytest.raises(RuntimeError, match="labelled 'b' and 'cost', which fits 'a' and 'b' neither by name nor"):
        Problem(lambda x: pd.Series({"b": 1, "cost": 2}), [0], [1], **options).evaluate([[0.5]])


@pytest.mark.parametrize("form", [lambda own: own, lambda own: own[["b", "a"]], lambda own: own.add_prefix("my ")])
def test_rows_that_may_have_been_sorted_get_a_notice(form):
    def evaluate(X, order):
        return form(order(pd.DataFrame(X, columns=["a", "b"])))

    def answer(order):
        return Problem(functools.partial(evaluate, order=order), [0, 0], [9, 9], ["a", "b"]).evaluate(X).tolist()

    X = [[3, 4], [1, 2], [5, 6]]
    with pytest.warns(moosweep.Notice, match="read by position.*sort_index"):
        answer(lambda own: own.sort_values("a"))
    with warnings.catch_warnings(action="error"):
        assert answer(lambda own: own.sort_values("a").sort_index()) == X
        assert answer(lambda own: own.set_axis([7, 0, 1])) == answer(lambda own: own.set_axis(list("zyx"))) == X


@pytest.mark.parametrize(
    ("evaluate", "vectorised"),
    [
        (lambda x: (float(x[0]) ** 0.5, 1), False),
        (lambda x: (x[0] ** 0.5 if x[0] > 0 else pd.NA, 1), False),
        (lambda X: [(x**0.5, 1) for x in X[:, 0].tolist()], True),
        (lambda X: np.ma.sqrt(np.column_stack([X, np.ones(len(X))])), True),
        (lambda X: pd.DataFrame({"root": pd.array(np.sqrt(X[:, 0])), "one": 1}), True),
    ],
    ids=["complex", "NA", "complex rows", "masked", "nullable"],
)
@pytest.mark.filterwarnings("ignore:invalid value")
def test_a_value_that_is_complex_masked_or_missing_fails_its_design(evaluate, vectorised):
    def problem(**options):
        return Problem(evaluate, [-9], [9], 2, vectorised=vectorised, **options)

    np.testing.assert_array_equal(problem(on_failure="infeasible").evaluate([[4], [-4]]), [[2, 1], [np.nan] * 2])
    with pytest.raises(RuntimeError, match=r"returned NaN.* at x = \[-4.0\]"):
        problem().evaluate([[4], [-4]])


def test_designs_and_fronts_with_labels_are_read_by_them():
    space, front = {"a": Real(0, 9), "b": Real(0, 9)}, pd.DataFrame({"b": [2.0, 1.0], "a": [3.0, 4.0]})
    problem = Problem(lambda design: design, space=space, objectives=["a", "b"], front=front)
    assert problem.evaluate([Swapped(2, 1)]).tolist() == problem.evaluate(Swapped(2, 1)).tolist() == [[1, 2]]
    assert problem.evaluate(pd.Series({"b": 2, "a": 1})).tolist() == [[1, 2]]
    assert problem.front().tolist() == [[3, 2], [4, 1]]
    plain = Problem(lambda X: X, [0, 0], [9, 9], 2)
    assert plain.evaluate(pd.DataFrame({"x2": [2], "seed": [7], "x1": [1]})).tolist() == [[1, 2]]


def test_a_subclass_may_use_the_names_of_later_options_for_other_things():
    class Older(Problem):
        def __init__(self):
            super().__init__(lambda X: X * [1, -1] + [0, 1], [0, 0], [1, 1], 2, front=[[0, 1], [1, 0]])
            self.space, self.best_known, self.ideal, self.nadir = "box", [1, 2], [-9, -9], [9, 9]

    assert moosweep.indicator("hv")([[0.5, 0.5]], Older()) == pytest.approx(0.6**2)
    for name in ("nsga2", "pymoo:nsga2", "optuna:random"):
        assert len(moosweep.solve(moosweep.algorithm(name), Older(), evaluations=20).F)
    [case] = plan({"algorithms": ["nsga2"], "problems": [Older()], "evaluations": 9}).cases
    assert "best-known" not in repr(case.front)


def test_a_vectorised_exception_spoils_only_its_design():
    def problem(first_bad, rows):
        def evaluate(X):
            rows.extend(X)
            if len(rows) >= first_bad and (X[:, 0] > 0.7).any():
                raise ValueError("too wide")
            return np.column_stack(bowls(X))

        return Problem(evaluate, *BOX, 2, on_failure="infeasible")

    result = quietly(build("random"), problem(0, rows := []), evaluations=240)
    assert len(rows) == 240 and result.failed_evaluations == sum(row[0] > 0.7 for row in rows)
    with pytest.warns(moosweep.Notice) as caught:
        result = moosweep.solve(build("random"), problem(121, rows := []), evaluations=240)
    assert "vectorised call was made again" in " ".join(str(item.message) for item in caught)
    assert len(rows) == 240 + 12 and result.failed_evaluations == len({row[0] for row in rows[120:] if row[0] > 0.7})


NOISES = {
    "rng": lambda x, rng: bowls(x + rng.normal(size=x.shape) / 9),
    "numpy": lambda x: bowls(x + np.random.normal(size=x.shape) / 9),
    "random": lambda x: bowls(x + random.gauss(0, 0.1)),
}


@pytest.mark.parametrize("name", ["nsga2", "moead", "pymoo:nsga2"])
@pytest.mark.parametrize("noise", NOISES)
def test_noise_repeats_with_the_seed_and_leaves_the_callers_generators_alone(name, noise):
    problem, results = Problem(NOISES[noise], *BOX, 2, vectorised=False), []
    for outside, seed in enumerate((1, 1, 2)):
        np.random.seed(outside)
        random.seed(outside)
        results.append(quietly(build(name), problem, evaluations=132, seed=seed))
        assert np.random.random() == np.random.RandomState(outside).random()
        assert random.random() == random.Random(outside).random()
    assert same(*results[:2]) and not same(*results[1:])


@pytest.mark.parametrize(
    "draw", [lambda rng: rng.random(), lambda rng: np.random.random(), lambda rng: random.random()]
)
def test_each_evaluation_and_seed_has_noise_of_its_own(draw):
    drawn = []
    problem = Problem(lambda x, rng: drawn.append(draw(rng)) or x, *BOX, 2, vectorised=False)
    for seed in (1, 2):
        quietly(build("moead"), problem, evaluations=500, seed=seed)
    assert len(set(drawn)) == 1000 and abs(np.mean(drawn) - 0.5) < 5 / np.sqrt(12 * 1000)


def test_an_argument_with_a_value_of_the_users_own_keeps_it():
    def evaluate(X, rng, scratch=3):
        return X + rng * scratch

    assert Problem(functools.partial(evaluate, rng=2), *BOX, 2).evaluate([0, 1]).tolist() == [[6, 7]]


@pytest.mark.parametrize(
    ("noise", "state"),
    [*((own, "ok") for own in NOISES.values()), (lambda x: np.random.default_rng().random(2), "failed")],
)
def test_check_accepts_noise_that_repeats(noise, state):
    front = [[0, 2], [0.5, 0.5], [2, 0]]
    moosweep.register_problem("noisy")(lambda: Problem(noise, *BOX, 2, vectorised=False, front=front))
    states = [own for _, own, _ in outcomes(registry.active().find("problem", "noisy"))]
    assert states[0] == state and (state == "failed" or set(states) == {"ok"})


def test_a_run_has_an_empty_scratch_folder_that_goes_with_it(tmp_path, monkeypatch):
    monkeypatch.setenv("MOOSWEEP_SCRATCH", str(tmp_path / "disk"))
    found = []

    def evaluate(x, scratch):
        found.append((scratch, len(list(scratch.iterdir()))))
        (scratch / "in.txt").touch()
        return x

    for _ in range(2):
        quietly(Stranger(), Problem(evaluate, *BOX, 2, vectorised=False), evaluations=3)
    folders, files = zip(*found, strict=True)
    assert files == (0, 1, 1) * 2 and len(set(folders)) == 2 and folders[0].is_relative_to(tmp_path / "disk")
    assert not list((tmp_path / "disk").iterdir())


def test_a_simulation_that_moves_into_its_scratch_folder_leaves_nobody_there(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    problem = Problem(lambda x, scratch: os.chdir(scratch) or x, *BOX, 2, vectorised=False)
    for use in (lambda: quietly(Stranger(), problem, evaluations=3), lambda: problem.evaluate([0, 0])):
        use()
        assert tmp_path.samefile(".")


def test_a_time_limit_ends_a_run_that_would_take_years():
    with pytest.warns(moosweep.Notice, match="time limit cut this run short"):
        result = moosweep.solve(build("nsga2"), moosweep.problem("zdt1"), evaluations=10**15, time_limit="50ms")
    assert result.cut_short and result.seconds >= 0.05 and len(result.F)
    assert not moosweep.solve(build("nsga2"), moosweep.problem("zdt1"), evaluations=50, time_limit="1d").cut_short


def test_old_members_keep_their_violations_when_the_rest_is_forgotten():
    calls = []
    problem = Problem(lambda X: calls.append(len(X)) or (X, 0.5 - X.sum(axis=1)), *BOX, 2, constraints=1)
    assert len(quietly(Stranger(200), problem, evaluations=25_000, checkpoints=3).F) and sum(calls) == 25_000
