"""The objectives of MaF, LSMOP, UF and the DTLZ variants, against other implementations."""

import json

import genoxide.problems
import numpy as np
import pytest
from matplotlib.path import Path
from pymoo.problems import get_problem

import moosweep
from moosweep_problems._shapes.landscapes import versine
from pareto_sets import LSMOP, MAF, UF, VARIANTS, bounds, instances, probes
from support import ROOT

pytestmark = pytest.mark.slow
EVOMO = json.loads((ROOT / "tests/data/oracles/maf_lsmop.json").read_text())
PYGMO = json.loads((ROOT / "tests/data/oracles/uf.json").read_text())


def agree(problem, X, expected):
    np.testing.assert_allclose(problem.evaluate(X), np.reshape(expected, (len(X), -1)), rtol=1e-8, atol=1e-12)


@pytest.mark.parametrize("name", MAF + LSMOP)
def test_values_agree_with_evomo(name):
    for _, m in instances([name]):
        problem = moosweep.problem(name, objectives=m)
        assert np.array_equal([problem.lower, problem.upper], bounds(name, m))
        agree(problem, probes(name, m), EVOMO[f"{name} {m}"])


@pytest.mark.parametrize("name", UF)
def test_values_agree_with_pygmo(name):
    assert moosweep.problem(name).variables == 30
    for n in (5, 10, 30):
        problem = moosweep.problem(name, variables=n)
        assert np.array_equal([problem.lower, problem.upper], bounds(name, problem.objectives, n))
        agree(problem, probes(name, problem.objectives, n), PYGMO[f"{name} {n}"])


def by_pymoo(name, m, X):
    own = {"inverted-dtlz1": "dtlz1^-1", "convex-dtlz2": "convex_dtlz2", "scaled-dtlz1": "sdtlz1"}
    factor = {"scale_factor": {10: 2, 15: 1.2}.get(m, 10)} if name == "scaled-dtlz1" else {}
    F = get_problem(own.get(name, name.partition("-")[2]), n_var=X.shape[1], n_obj=m, **factor).evaluate(X)
    if name == "inverted-dtlz2":
        return np.linalg.norm(F, axis=1, keepdims=True) - F
    if name == "scaled-dtlz2":
        return F * {10: 3.0, 15: 2.0}.get(m, 10.0) ** np.arange(m)
    return F if name in own else -F


@pytest.mark.parametrize("name", VARIANTS)
def test_variants_agree_with_pymoo(name):
    for _, m in instances([name]):
        problem, X = moosweep.problem(name, objectives=m), probes(name, m, count=50)
        assert np.array_equal([problem.lower, problem.upper], bounds(name, m))
        agree(problem, X, by_pymoo(name, m, X))


@pytest.mark.parametrize("name", ["inverted-dtlz1", "convex-dtlz2", "scaled-dtlz1", "scaled-dtlz2"])
def test_variants_agree_with_genoxide(name):
    for m in (2, 3, 5):
        theirs, X = getattr(genoxide.problems, name.title().replace("-", ""))(objectives=m), probes(name, m, count=50)
        agree(moosweep.problem(name, objectives=m), X, theirs.evaluate(X))


def test_the_parameters_of_variants():
    X = probes("minus-dtlz4", 3)
    agree(moosweep.problem("minus-dtlz4", alpha=3), X, -get_problem("dtlz4", n_var=12, alpha=3).evaluate(X))
    agree(moosweep.problem("scaled-dtlz2", factor=4), X, genoxide.problems.ScaledDtlz2(factor=4).evaluate(X))


def test_versine():
    turns = np.append(np.random.default_rng(1).uniform(-1, 1, 2000), np.arange(-8, 9) / 8)
    np.testing.assert_allclose([versine(t) for t in turns], 1 - np.cos(2 * np.pi * turns), rtol=0, atol=2e-15)
    assert versine(0.0) == versine(-37.0) == 0 and versine(1000.25) == versine(0.25)


@pytest.mark.parametrize("m", [3, 4, 5, 6, 7, 10, 15])
def test_maf9_forbids_the_regions_between_each_chain_and_its_reflection(m):
    angles = np.pi / 2 - 2 * np.pi * np.arange(2 * m) / m
    V = np.column_stack([np.cos(angles), np.sin(angles)])
    X = np.random.default_rng(1).normal(size=(6000, 2)) * np.geomspace(0.5, m, 6000)[:, None]
    forbidden = np.zeros(len(X), bool)
    for head in range(1, m + 1):
        for tail in range(head + 1, head + int(np.ceil(m / 2 - 2)) + 1):
            ways = np.column_stack([V[head] - V[head - 1], V[tail + 1] - V[tail]])
            crossing = V[head] + np.linalg.solve(ways, V[tail] - V[head])[0] * ways[:, 0]
            forbidden |= Path(np.vstack([V[head : tail + 1], 2 * crossing - V[head : tail + 1]])).contains_points(X)
    problem = moosweep.problem("maf9", objectives=m)
    assert problem.constrained == forbidden.any() == (m >= 5)
    assert np.array_equal(problem.violation(X) > 0, forbidden)


@pytest.mark.parametrize(
    ("name", "params", "message"),
    [
        ("lsmop1", {"variables": 26}, "3 objectives need at least 27 variables, not 26"),
        ("lsmop9", {"objectives": 10, "variables": 5}, "at least .* variables, not 5"),
        ("maf14", {"objectives": 5, "variables": 20}, "2 blocks of one or more"),
        ("maf1", {"objectives": 5, "variables": 4}, "at least 5 variables"),
        ("maf2", {"objectives": 5, "variables": 4}, "at least 5 variables"),
        ("maf6", {"objectives": 5, "variables": 4}, "at least 5 variables"),
        ("maf10", {"objectives": 5, "variables": 4}, "at least 5 variables"),
        ("maf11", {"variables": 13}, "must be odd"),
        ("maf8", {"objectives": 2}, "objectives"),
        ("maf9", {"variables": 3}, "no parameter 'variables'"),
        ("maf13", {"variables": 4}, "variables"),
        ("uf1", {"variables": 2}, "at least 3"),
        ("uf8", {"variables": 4}, "at least 5"),
        ("scaled-dtlz1", {"factor": 0}, "factor"),
    ],
)
def test_impossible_sizes_are_refused(name, params, message):
    with pytest.raises(moosweep.InputError, match=message):
        moosweep.problem(name, **params)


def test_the_least_size_that_a_refusal_names_is_taken():
    problem = moosweep.problem("lsmop1", variables=27)
    assert np.isfinite(problem.evaluate(probes("lsmop1", 3, 27))).all()
