"""What a run says of penalties that could be true values, and of scales that it can only guess."""

import dataclasses
import sys

import numpy as np
import pytest

import moosweep
from moosweep_indicators._sets.hypervolume import volume_in_unit_cube

ZDT1 = moosweep.problem("zdt1", variables=6)
SECOND = np.array([0, 1])

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning", "error::moosweep.Notice")


def changed(change, source=ZDT1, **options):
    return moosweep.Problem(
        lambda X: change(source.evaluate(X), X), source.lower, source.upper, source.objectives, **options
    )


def solve(name, problem, evaluations=1000, seed=1, **params):
    algorithm = moosweep.algorithm(name, **{"population": 20, **params})
    return moosweep.solve(algorithm, problem, evaluations=evaluations, seed=seed).F


def excess(X):
    return np.maximum(X[:, 1:2] - 0.6, 0)


@pytest.mark.parametrize("name", ["ibea", "mombi-asf", "sms-emoa", "moead"])
@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda F, X: np.where(excess(X) * SECOND, 1e6, F), r"f2 jumps to 1e\+06.* or 1e\+300"),
        (lambda F, X: np.where(excess(X), 999, F), "f1 jumps to 999"),
        (lambda F, X: np.where(excess(X), 1e18, F + 1e4), r"f1 jumps to 1e\+18"),
        (lambda F, X: F + 1e10 * (excess(X) > 0), r"f1 jumps"),
        (lambda F, X: np.where(excess(X), 1e6 * (1 + excess(X)), F), r"f1 jumps by about 1e\+06"),
        (lambda F, X: np.where(SECOND, 1e6, F), r"f2 is 1e\+06 in every solution"),
    ],
)
def test_a_mild_penalty_gets_a_notice(name, change, words):
    with pytest.warns(moosweep.Notice, match=words):
        solve(name, changed(change), 40)


@pytest.mark.parametrize("name", ["ibea", "dp-dde", "sms-emoa"])
def test_a_penalty_that_the_first_population_misses(name):
    problem = changed(lambda F, X: np.where((X[:, :1] < 0.002) * SECOND, 1e10, F))
    solve(name, problem, 20)
    with pytest.warns(moosweep.Notice, match=r"f2 jumps to 1e\+10"):
        solve(name, problem, 2000)


@pytest.mark.parametrize("name", ["ibea", "mombi-asf", "mombi2"])
def test_a_penalty_that_grows_from_nothing(name):
    with pytest.warns(moosweep.Notice, match="f2 is at times over"):
        solve(name, changed(lambda F, X: F + 1e6 * excess(X) * SECOND))


def test_a_penalty_on_a_maximised_objective_is_named_in_its_own_sign():
    with pytest.warns(moosweep.Notice, match=r"f2 jumps to -1e\+06.* or -1e\+300"):
        solve("ibea", changed(lambda F, X: -np.where(excess(X) * SECOND, 1e6, F), maximise=True), 40)


@pytest.mark.parametrize("penalty", [1e6, 1e30, sys.float_info.max])
def test_a_penalty_of_the_wrong_sign(penalty):
    with pytest.warns(moosweep.Notice, match="f1 jumps to 1.* sign is wrong, since this objective is maximised"):
        solve("nsga2", changed(lambda F, X: np.where(excess(X), penalty, -F), maximise=True), 100)


def test_a_penalty_on_the_front_that_is_no_larger_than_early_values():
    problem = changed(lambda F, X: np.where((X[:, :1] < 0.1) * SECOND, 1000, F), moosweep.problem("zdt4"))
    with pytest.warns(moosweep.Notice, match="f2 jumps to 1000"):
        solve("nsga2", problem, 10_000, population=100)


def test_a_penalty_counts_only_where_the_constraints_let_it_pass():
    def change(F, X):
        return np.where(excess(X), 1e6, F)

    solve("ibea", changed(change, constraints=excess))
    with pytest.warns(moosweep.Notice, match="jumps"):
        solve("ibea", changed(change, constraints=lambda X: X[:, 2:3] - 0.9))


@pytest.mark.parametrize(
    "change",
    [
        lambda F, X: np.minimum(F, [0.8, 2]),
        lambda F, X: np.maximum(F, [0.2, 3]),
        lambda F, X: np.floor(4 * F) * 1000,
        lambda F, X: np.floor(4 * F) * 1000 + X[:, 2:4],
        lambda F, X: np.column_stack([X[:, 0] > 0.5, F[:, 1]]),
        lambda F, X: np.column_stack([F[:, 0], 0 * F[:, 1]]),
        lambda F, X: 1 - np.exp(-10 * F**2),
        lambda F, X: np.tanh(200 * (F - [0.5, 2])),
    ],
)
def test_a_plateau_is_no_penalty(change):
    for name in ("ibea", "nsga2"):
        for seed in range(3):
            solve(name, changed(change), 400, seed)


@pytest.mark.parametrize("problem", ["zdt4", "zdt6", "dtlz1", "dtlz3", "dtlz4", "dtlz6", "wfg1"])
def test_far_values_of_ordinary_problems_are_no_penalties(problem):
    for seed in range(3):
        solve("nsga2", changed(lambda F, X: F, moosweep.problem(problem)), 400, seed)
        solve("ibea", changed(lambda F, X: F, moosweep.problem(problem)), 400, seed)


@dataclasses.dataclass(frozen=True)
class Sampler(moosweep.Algorithm):
    def search(self, run):
        X = run.sample(run.remaining)
        yield X, run.evaluate(X)


def test_an_algorithm_that_takes_huge_penalties_as_they_are():
    with pytest.warns(moosweep.Notice, match="takes them as they are"):
        moosweep.solve(Sampler(), changed(lambda F, X: np.where(excess(X), sys.float_info.max, F)), evaluations=50)


@pytest.mark.parametrize(("factor", "known"), [([20, 1], True), ([100, 1], False), ([1, 100], False)])
@pytest.mark.parametrize("name", ["moead", "mombi2", "r2-mode"])
def test_one_objective_in_other_units(name, factor, known):
    problem = changed(lambda F, X: F * factor, front=ZDT1.front() * factor if known else None)
    with pytest.warns(moosweep.Notice, match="ranges here differ.* normalise: true"):
        solve(name, problem, 2000)


def test_a_run_that_one_objective_steers_to_an_even_part():
    with pytest.warns(moosweep.Notice, match="ranges here differ"):
        solve("r2-moga", changed(lambda F, X: F * [100, 1, 1], moosweep.problem("dtlz2")), 3000)


def test_a_lopsided_first_population_is_no_uneven_front():
    solve("moead", changed(lambda F, X: F, moosweep.problem("zdt4")), 10_000, population=100)


def test_a_front_that_shrinks_under_the_misfit_itself():
    problem = changed(lambda F, X: 30 * F, moosweep.problem("dtlz2", objectives=5, variables=9))
    with pytest.warns(moosweep.Notice, match="too wide"):
        solve("sms-emoa", problem, 2000)


def test_a_run_on_its_way_says_so():
    with pytest.warns(moosweep.Notice, match="too wide.* still advancing"):
        solve("sms-emoa", changed(lambda F, X: F, moosweep.problem("dtlz3")), 2000, population=100)
    solve("r2-ibea", changed(lambda F, X: F, moosweep.problem("zdt2")), 2000, population=100)  # all but one point


@pytest.mark.parametrize(("problem", "shift"), [("dtlz2", [0, 0, 1]), ("dtlz2", [3, 0, 0]), ("dtlz7", None)])
def test_r_moead_stm_away_from_the_origin(problem, shift):
    source = moosweep.problem(problem)
    shifted = changed(lambda F, X: F + shift, source) if shift else source
    preference = np.add([0.4, 0.5, 0.6], shift).tolist() if shift else [0.165, 0.71, 4.678]
    front = source.front() + (shift or 0)
    with pytest.warns(moosweep.Notice, match="set utopia"):
        plain = solve("r-moead-stm", shifted, 5000, population=50, preference=preference)
    cured = solve("r-moead-stm", shifted, 5000, population=50, preference=preference, utopia=front.min(axis=0).tolist())
    r_hv = moosweep.indicator("r-hv", preference=preference)
    assert r_hv(cured) > r_hv(plain)


def test_a_run_needs_no_sound_front():
    assert len(solve("sms-emoa", changed(lambda F, X: F, front=lambda: None)))


def test_more_objectives_than_can_be_compared(tmp_path):
    def wide(objectives):
        return moosweep.Problem(lambda X: X, np.zeros(objectives), np.ones(objectives), objectives)

    sweep = {"algorithms": ["nsga2"], "problems": [wide(256)], "indicators": ["igd"], "generations": 2}
    with pytest.raises(moosweep.InputError, match="at most 255 objectives"):
        moosweep.run(sweep, tmp_path)
    with pytest.raises(moosweep.InputError, match="at most 255 objectives"):
        moosweep.indicator("igd")(np.eye(256), np.eye(256))
    assert len(solve("nsga2", wide(255), 40))
    with pytest.raises(moosweep.InputError, match="at most 31 objectives"):
        solve("bibea", ZDT1, training={"problem": moosweep.problem("dtlz2", objectives=32)})


def test_training_takes_volumes_in_the_unit_cube_as_it_is():
    import moocore

    F = 0.3 + 0.6 * moosweep.problem("dtlz2", objectives=10).front(200)
    assert volume_in_unit_cube(F) == moocore.hv_approx(F, ref=np.ones(10), nsamples=2**16, method="Rphi-FWE+")
