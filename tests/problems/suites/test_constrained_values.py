"""MW, LIR-CMOP, DAS-CMOP and C-DTLZ against other implementations, at random points and near their fronts."""

import json
from pathlib import Path

import genoxide.problems
import numpy as np
import pytest
from pymoo.problems import get_problem
from pymoo.problems.many.cdtlz import C1DTLZ3

import moosweep
from constrained_cases import assert_agreement, random_and_near, values

pytestmark = pytest.mark.slow
CMO = json.loads((Path(__file__).parents[2] / "data/oracles/lircmop.json").read_text())
MW = [(number, {}) for number in range(1, 15)] + [(number, {"variables": 8}) for number in (1, 2, 3, 10)]
MW += [(number, {"objectives": m}) for number in (4, 8, 14) for m in (2, 5)]
C_DTLZ = ["C1Dtlz1", "C1Dtlz3", "C2Dtlz2", "C3Dtlz1", "C3Dtlz4"]


def assert_genoxide_agrees(ours, theirs, X):
    G = np.array([theirs.constraints(x) for x in X])
    swapped = isinstance(theirs, genoxide.problems.Mw12 | genoxide.problems.Mw13)  # we have pymoo's order
    assert_agreement(ours, X, theirs.evaluate(X)[0], G[:, ::-1] if swapped else G)


@pytest.mark.parametrize(("number", "params"), MW)
def test_mw_agrees_with_pymoo_and_genoxide(number, params):
    name = f"mw{number}"
    ours = moosweep.problem(name, **params)
    theirs = get_problem(name, **{{"variables": "n_var", "objectives": "n_obj"}[k]: v for k, v in params.items()})
    assert np.array_equal(ours.lower, theirs.xl) and np.array_equal(ours.upper, theirs.xu)
    X = random_and_near(name, ours, 200)
    assert 0 < np.mean(ours.violation(X) == 0) < 1
    assert_agreement(ours, X, *theirs.evaluate(X))
    assert_genoxide_agrees(ours, getattr(genoxide.problems, name.title())(**params), X[::4])


@pytest.mark.parametrize("name", [f"lircmop{number}" for number in range(1, 15)])
def test_lircmop_agrees_with_cmo(name):
    ours = moosweep.problem(name)
    X = random_and_near(name, ours, 15)
    assert 0 < np.mean(ours.violation(X) == 0) < 1
    assert_agreement(ours, X, *np.split(np.reshape(CMO[name], (len(X), -1)), [ours.objectives], axis=1))


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("lircmop5", [31.26890168, 44.98786593, -672.9429735, -636.06125667]),
        ("lircmop9", [5.36667831, 75.31076532, -1415.60159641, -54.54327386]),
    ],
)
def test_the_angles_of_lircmop_have_the_factor_j(name, expected):
    """No package shows this, so the values come from a separate calculation by the formulas."""
    np.testing.assert_allclose(values(moosweep.problem(name), np.linspace(0.1, 0.9, 30)[None]), [expected], rtol=1e-8)


@pytest.mark.parametrize("number", range(1, 10))
def test_dascmop_agrees_with_pymoo_and_genoxide(number):
    name = f"dascmop{number}"
    X = random_and_near(name, moosweep.problem(name), 200)
    for difficulty in [*range(1, 17), (0.3, 0.8, 0.9)]:
        ours = moosweep.problem(name, difficulty=difficulty)
        assert_genoxide_agrees(ours, getattr(genoxide.problems, f"DasCmop{number}")(difficulty=difficulty), X[::20])
        F, G = get_problem(name, difficulty).evaluate(X)
        if difficulty in range(1, 12, 2):  # at ζ = 0, pymoo has −1e30·g for the constraint that always holds
            G[:, ours.objectives - 1] /= 1e30
        assert_agreement(ours, X, F, G)
    assert 0 < np.mean(moosweep.problem(name).violation(X) == 0) < 1


@pytest.mark.parametrize("difficulty", [13, 16])
def test_the_thinnest_band_of_dascmop_agrees_with_pymoo(difficulty):
    X = np.zeros((8, 30))
    X[:, 1] = np.sqrt(np.linspace(0.49965, 0.50035, 8))
    ours = moosweep.problem("dascmop1", difficulty=difficulty)
    assert (ours.violation(X) == 0).tolist() == [False] * 3 + [True] * 2 + [False] * 3
    assert_agreement(ours, X, *get_problem("dascmop1", difficulty).evaluate(X))


@pytest.mark.parametrize("objectives", [2, 3, 5, 10])
@pytest.mark.parametrize("title", C_DTLZ)
def test_c_dtlz_agrees_with_pymoo_and_genoxide(title, objectives):
    name = title.lower()
    ours = moosweep.problem(name, objectives=objectives)
    X = random_and_near(name, ours, 200)
    if name == "c1dtlz3":  # local fronts on both sides of the shell, and within it
        X[:200, objectives - 1 :] = 0.5
        X[:200, -1] += np.linspace(0, 0.01, 200)
    assert 0 < np.mean(ours.violation(X) == 0) < 1
    radius = {2: 9, 3: 9, 5: 12.5, 10: 15}[objectives]
    if objectives <= 5:
        given = {"radius": radius} if name == "c1dtlz3" else {}
        assert_genoxide_agrees(ours, getattr(genoxide.problems, title)(objectives=objectives, **given), X[::4])
    if objectives >= 3:
        sizes = {"n_var": ours.variables, "n_obj": objectives}
        theirs = C1DTLZ3(**sizes, r=radius) if name == "c1dtlz3" else get_problem(name, **sizes)
        assert_agreement(ours, X, *theirs.evaluate(X))


@pytest.mark.parametrize("name", ["mw6", "mw11", "mw13"])
def test_values_stay_finite_at_the_upper_bounds_of_many_variables(name):
    problem = moosweep.problem(name, variables=2000)
    assert np.isfinite(values(problem, problem.upper[None])).all()


@pytest.mark.parametrize(
    ("name", "params", "message"),
    [
        ("mw1", {"variables": 2}, "at least 3 variables"),
        ("mw4", {"objectives": 6, "variables": 6}, "at least 7 variables"),
        ("mw1", {"objectives": 3}, "no parameter 'objectives'"),
        ("lircmop1", {"variables": 4}, "variables.*5"),
        ("dascmop7", {"variables": 2}, "at least 3 variables"),
        ("dascmop1", {"difficulty": 0}, "difficulty.*1 to 16"),
        ("dascmop1", {"difficulty": 17}, "difficulty.*1 to 16"),
        ("dascmop1", {"difficulty": [0.5, 0.5]}, "difficulty.*three numbers"),
        ("dascmop1", {"difficulty": [0.5, 2, 0.5]}, "difficulty.*three numbers"),
        ("c3dtlz1", {"objectives": 5, "variables": 4}, "at least 5 variables"),
    ],
)
def test_impossible_parameters_are_refused(name, params, message):
    with pytest.raises(moosweep.InputError, match=message):
        moosweep.problem(name, **params)
