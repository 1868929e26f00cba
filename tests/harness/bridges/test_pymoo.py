"""pymoo's algorithms and problems at their edges."""

import numpy as np
import pytest

import moosweep
from moosweep._bridges.pymoo import adapted
from moosweep._sweep.planner import plan


def test_an_algorithm_without_new_solutions_keeps_its_front():
    from pymoo.algorithms.moo.nsga2 import NSGA2
    from pymoo.operators.crossover.sbx import SBX
    from pymoo.operators.mutation.pm import PM
    from pymoo.operators.repair.rounding import RoundingRepair
    from pymoo.operators.sampling.rnd import IntegerRandomSampling

    operators = {"crossover": SBX(eta=3, repair=RoundingRepair()), "mutation": PM(eta=3, repair=RoundingRepair())}
    grid = moosweep.Problem(lambda X: np.column_stack([X[:, 0], 4 - X[:, 0] + X[:, 1]]), [0, 0], [4, 4], 2)
    with pytest.warns(moosweep.Notice, match="found no new solution"):
        result = moosweep.solve(NSGA2(40, IntegerRandomSampling(), **operators), grid, evaluations=2000)
    assert sorted(result.F.tolist()) == [[i, 4 - i] for i in range(5)] and result.evaluations < 2000


@pytest.mark.parametrize("name", ["ctaea", "gde3", "moead", "nsde", "nsga3", "rvea", "smsemoa", "spea2", "unsga3"])
def test_a_budget_need_not_be_a_multiple_of_the_population(name):
    problem = moosweep.problem("zdt1")
    result = moosweep.solve(moosweep.algorithm(f"pymoo:{name}", population=10), problem, evaluations=37)
    assert result.evaluations == 37 and np.array_equal(problem.evaluate(result.X), result.F)


def test_gde3_takes_in_the_children_of_a_last_part_generation():
    seen = []

    def ever_better(X):
        seen.extend(X)
        return -np.arange(len(seen) - len(X), len(seen))[:, None] * np.ones(2)

    problem = moosweep.Problem(ever_better, [0, 0], [1, 1], 2)
    assert moosweep.solve(moosweep.algorithm("pymoo:gde3", population=10), problem, evaluations=23).F.tolist() == [
        [-22, -22]
    ]


def test_planning_makes_no_reference_directions(monkeypatch):
    monkeypatch.setattr("pymoo.util.ref_dirs.get_reference_directions", lambda *_, **__: pytest.fail("at planning"))
    checked = plan({"algorithms": ["pymoo:rvea", "pymoo:nsga3"], "problems": ["dtlz1", "dtlz2"], "evaluations": 500})
    assert len({key for cell in checked.cells for key in cell.prepared.values()}) == 1


@pytest.mark.parametrize(
    ("name", "params", "message"),
    [
        ("dtlz2", {"nobj": 5}, "no parameter 'nobj'; did you mean 'objectives'"),
        ("dtlz4", {"alfa": 5}, "no parameter 'alfa'; did you mean 'alpha'"),
        ("zdt1", {"objectives": 3}, "n_obj|2 objectives"),
        ("bnh", {"variables": 3}, "n_var|2 variables"),
    ],
)
def test_a_problem_swallows_no_parameter(name, params, message):
    with pytest.raises(moosweep.InputError, match=message):
        moosweep.problem(f"pymoo:{name}", **params)


def test_a_problem_takes_its_own_parameters():
    assert moosweep.problem("pymoo:dtlz4", n_obj=4, alpha=10, variables=9).objectives == 4


def test_a_front_is_sampled_with_a_seed_and_never_downloaded(monkeypatch):
    from pymoo.problems.multi.zdt import ZDT1
    from pymoo.util.remote import Remote

    asked = []
    monkeypatch.setattr(Remote, "load", lambda *path, **options: asked.append(path))
    usual = Remote.load, np.random.default_rng

    class Sampled(ZDT1):
        def _calc_pareto_front(self):
            first = np.random.default_rng().random(5)
            return np.column_stack([first, 1 - first])

    with pytest.raises(moosweep.InputError, match="not known"):
        moosweep.problem("pymoo:kursawe").front()
    assert not asked
    one, other = (adapted("problem", Sampled()).front() for _ in range(2))
    assert np.shape(one) == (5, 2) and np.array_equal(one, other)
    assert (Remote.load, np.random.default_rng) == usual
