"""What holds for every problem, beyond the contract suite, and every algorithm on every problem.

The cross of the two is sampled. `make test-exhaustive` runs all of it.
"""

import warnings

import cloudpickle
import numpy as np
import pytest

import moosweep
from moosweep._core.problem import parts_of
from moosweep._registry import registry
from moosweep._registry.tags import in_natural_order
from moosweep.geometry import nondominated
from support import EXHAUSTIVE

pytestmark = pytest.mark.slow
PROBLEMS = {entry.name: entry for entry in in_natural_order(registry.active().entries("problem"))}
ALGORITHMS = {entry.name: entry for entry in in_natural_order(registry.active().entries("algorithm"))}
# Few distinct points, nothing feasible, bits, maximised, noise in nine objectives, and values up to 1e9.
AWKWARD = {"re36", "mw1", "zdt5", "knapsack", "re91", "re33"}
BUDGET = 250  # which ends within a generation
TRAINING = {"populations": 20, "population": 20, "picks": 5}


def solutions(problem):
    """Random ones, and corners of the box, where the formulas divide by zero if they ever do."""
    shares = np.random.default_rng(0).random((128, problem.variables))
    shares[64:] = shares[64:].round()
    return problem.lower + shares * (problem.upper - problem.lower)


@pytest.mark.parametrize("name", PROBLEMS)
def test_a_problem_is_what_its_tags_say(name):
    problem, tags = moosweep.problem(name), PROBLEMS[name].about.tags
    X = solutions(problem)
    F, sent = problem.evaluate(X), cloudpickle.loads(cloudpickle.dumps(problem))
    assert np.isfinite(F).all() and np.isfinite(problem.violation(X)).all()
    assert ("noisy" in tags) != np.array_equal(F, sent.evaluate(X))
    assert ("best-known-front" in tags) == problem.best_known
    discrete = any(not isinstance(variable, moosweep.Real) for variable in (problem.space or {}).values())
    assert ("discrete" in tags, "continuous" in tags) == (discrete, not discrete)
    assert parts_of(problem).built_in or "noisy" in tags, "it is not compiled"


def algorithm_for(name, problem):
    parameters, params = ALGORITHMS[name].parameters, {"population": 20}
    if "preference" in parameters:
        params["preference"] = np.median(problem.evaluate(solutions(problem)), axis=0)
    if "training" in parameters:
        params["training"] = TRAINING
    return moosweep.algorithm(name, **params)


def crossed(name):
    """Each algorithm meets the awkward problems, and each problem a different few algorithms."""
    if EXHAUSTIVE or name in AWKWARD:
        return list(ALGORITHMS)
    step = len(ALGORITHMS) // 2
    return list(ALGORITHMS)[list(PROBLEMS).index(name) % step :: step]


@pytest.mark.parametrize("name", PROBLEMS)
def test_no_run_fails(name):
    problem, faults = moosweep.problem(name), []
    for label in crossed(name):
        for seed in (1, 2):
            try:
                with warnings.catch_warnings(action="error"):
                    warnings.simplefilter("ignore", moosweep.Notice)
                    result = moosweep.solve(algorithm_for(label, problem), problem, evaluations=BUDGET, seed=seed)
                assert result.evaluations == BUDGET and (len(result.F) or problem.constrained)
                assert nondominated(result.F * parts_of(problem).signs).all()
                if "noisy" not in PROBLEMS[name].about.tags:
                    assert np.array_equal(problem.evaluate(result.X), result.F)
                    assert not problem.violation(result.X).any()
            except Exception as error:
                faults.append(f"{label}, seed {seed}: {error!r:.300}")
    assert not faults, "\n".join(faults)
