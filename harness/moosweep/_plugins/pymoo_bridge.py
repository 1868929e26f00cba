"""pymoo's problems under our algorithms, and its algorithms under our budget and seeds."""

import contextlib
import copy
import importlib
import inspect
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, NoReturn, Self
from unittest import mock

import numpy as np

from moosweep._contracts.algorithm import Algorithm
from moosweep._contracts.problem import Problem
from moosweep._contracts.run import Run
from moosweep._errors import InputError, described, suggestion
from moosweep._geometry import lattice, lattice_divisions, lattice_size, nondominated
from moosweep._plugins.entry import Entry, Kind
from moosweep.compiled import Floats

_ALGORITHMS = {
    "agemoea": "age.AGEMOEA",
    "agemoea2": "age2.AGEMOEA2",
    "ctaea": "ctaea.CTAEA",
    "gde3": "gde3.GDE3",
    "moead": "moead.MOEAD",
    "nsde": "nsde.NSDE",
    "nsga2": "nsga2.NSGA2",
    "nsga3": "nsga3.NSGA3",
    "rnsga2": "rnsga2.RNSGA2",
    "rvea": "rvea.RVEA",
    "smsemoa": "sms.SMSEMOA",
    "spea2": "spea2.SPEA2",
    "unsga3": "unsga3.UNSGA3",
}
_WITH_DIRECTIONS = {"ctaea", "moead", "nsga3", "rvea", "unsga3"}
_ONE_PER_DIRECTION = {"ctaea", "moead"}
_SOURCE = 'Blank and Deb, "pymoo: Multi-Objective Optimization in Python", 2020'


def entry_for(kind: Kind, name: str) -> Entry:
    try:
        importlib.import_module("pymoo.config").Config.warnings["not_compiled"] = False
    except ImportError:
        raise InputError(
            f"pymoo:{name} needs pymoo; install moosweep with its extra, as in `pip install '.[pymoo]'`"
        ) from None
    key = name.lower().replace("-iii", "3").replace("-ii", "2").replace("-", "").replace("/", "")

    def algorithm(population: int = 100, **options: Any) -> Algorithm:
        if population < 2:
            raise InputError("population must be at least 2")
        return _Wrapped(key, population, options)

    def problem(objectives: int | None = None, variables: int | None = None, **options: Any) -> Problem:
        from pymoo.problems import get_problem

        sizes = {key: value for key, value in (("n_obj", objectives), ("n_var", variables)) if value}
        return _problem(get_problem(name.lower(), **sizes, **options))

    if kind == "algorithm" and key not in _ALGORITHMS:
        raise InputError(f"pymoo has no algorithm '{name}' that can be run by name; {suggestion(key, _ALGORITHMS)}")
    if kind not in ("algorithm", "problem"):
        raise InputError("only algorithms and problems can come from pymoo")
    factory = algorithm if kind == "algorithm" else problem
    return Entry(kind, f"pymoo:{key if kind == 'algorithm' else name.lower()}", factory, factory, source=_SOURCE)


def adapted(kind: Kind, value: Any) -> Any:
    if kind == "problem" and hasattr(value, "n_obj"):
        return _problem(value)
    if kind == "algorithm" and hasattr(value, "ask"):
        directions = getattr(value, "ref_dirs", None)
        size = getattr(value, "pop_size", None) or (100 if directions is None else len(directions))
        return _Wrapped(type(value).__name__, size, template=value)
    raise InputError(f"this pymoo object is no {kind}")


class _Evaluation:
    """pymoo gives objectives and constraints in one call, so the last call is remembered."""

    def __init__(self, problem: Any) -> None:
        self.problem = problem
        self._last: tuple[Floats, Floats] | None = None

    def objectives(self, X: Floats) -> Floats:
        given = X.copy()
        F, G = self.problem.evaluate(X, return_values_of=["F", "G"])
        self._last = given, G
        return np.asarray(F)

    def constraints(self, X: Floats) -> Floats:
        if self._last is None or not np.array_equal(self._last[0], X):
            self.objectives(X)
        assert self._last
        return self._last[1]


def _refuse_download(*arguments: Any, **options: Any) -> NoReturn:
    raise OSError("moosweep downloads nothing")


def _problem(source: Any) -> Problem:
    if source.n_eq_constr or not source.has_bounds() or hasattr(source, "vars") or source.vtype not in (None, float):
        raise InputError("only pymoo problems with bounded real variables and no equality constraints can be run")
    front = None
    # Some fronts are downloaded and some are sampled at random. The first kind counts as unknown; the second is seeded.
    with mock.patch("pymoo.util.remote.Remote.load", _refuse_download), _seeded(0), contextlib.suppress(Exception):
        front = np.array(copy.deepcopy(source).pareto_front(), dtype=np.float64)
    known = front is not None and front.ndim == 2 and np.isfinite(front).all()
    evaluation = _Evaluation(source)
    return Problem(
        evaluation.objectives,
        source.xl,
        source.xu,
        source.n_obj,
        constraints=evaluation.constraints if source.n_ieq_constr else None,
        front=front[nondominated(front)] if known and front is not None else None,
    )


@contextlib.contextmanager
def _seeded(seed: int) -> Iterator[None]:
    """Seed what parts of pymoo still draw on: NumPy's global generator, and generators made without a seed."""
    spare, make = np.random.SeedSequence(seed), np.random.default_rng
    state = np.random.get_state()  # noqa: NPY002
    np.random.seed(seed)  # noqa: NPY002
    try:
        with mock.patch(
            "numpy.random.default_rng", lambda seed=None: make(spare.spawn(1)[0] if seed is None else seed)
        ):
            yield
    finally:
        np.random.set_state(state)  # noqa: NPY002


@dataclass(frozen=True)
class _Wrapped(Algorithm):
    key: str
    population: int
    options: Mapping[str, Any] = field(default_factory=dict)
    template: Any = None

    def resolve(self, problem: Problem) -> Self:
        try:
            template = self.template or self._made(problem.objectives)
            copy.deepcopy(template).setup(_outline(problem), termination=("n_eval", self.population))
        except Exception as error:
            raise InputError(f"pymoo says {described(error)}") from error
        return replace(self, template=template)

    def _made(self, objectives: int) -> Any:
        module, name = _ALGORITHMS[self.key].split(".")
        kind = getattr(importlib.import_module(f"pymoo.algorithms.moo.{module}"), name)
        known = {key for base in kind.__mro__[:-1] for key in inspect.signature(base.__init__).parameters}
        known -= {"self", "kwargs"}
        for key in self.options.keys() - known:
            raise InputError(f"{name} has no parameter '{key}'; {suggestion(key, known)}")
        options = {key: np.array(value) if isinstance(value, list) else value for key, value in self.options.items()}
        if self.key in _WITH_DIRECTIONS and "ref_dirs" not in options:
            options["ref_dirs"] = self._directions(objectives)
        return kind(**options) if self.key in _ONE_PER_DIRECTION else kind(pop_size=self.population, **options)

    def _directions(self, objectives: int) -> Floats:
        from pymoo.util.ref_dirs import get_reference_directions

        divisions = lattice_divisions(objectives, self.population)
        spare = self.population - lattice_size(objectives, divisions)
        if 0 <= spare <= (0 if self.key in _ONE_PER_DIRECTION else 3):
            return lattice(objectives, divisions)
        return np.asarray(get_reference_directions("energy", objectives, self.population, seed=1))

    def search(self, run: Run) -> Iterator[tuple[Floats, Floats, Floats]]:
        from pymoo.core.population import Population

        problem = run.problem
        seed = int(run.rng.integers(2**31))
        algorithm = copy.deepcopy(self.template)
        generation = 0
        with _seeded(seed):
            algorithm.setup(_outline(problem), seed=seed, termination=("n_eval", run.budget), verbose=False)
            while run.remaining:
                asked = algorithm.ask()
                if asked is None:
                    raise InputError(f"pymoo's {self.key} made no new solution with {run.remaining} evaluations left")
                whole = asked if isinstance(asked, Population) else Population.create(asked)
                batch = whole[: run.remaining]
                X = np.clip(np.asarray(batch.get("X"), dtype=np.float64), problem.lower, problem.upper)
                batch.set("X", X, "F", run.evaluate(X), "H", np.zeros((len(X), 0)))
                batch.set("G", run.violation(X)[:, None] if problem.constrained else np.zeros((len(X), 0)))
                for member in batch:
                    member.evaluated.update(("F", "G", "H"))
                algorithm.evaluator.n_eval += len(batch)
                if len(batch) == len(whole):
                    algorithm.tell(infills=asked)
                elif algorithm.is_initialized:
                    algorithm.tell(infills=batch)
                else:  # the budget ends inside the first population
                    algorithm.pop = batch
                if run.spent // self.population > generation or not run.remaining:
                    generation, members = run.spent // self.population, algorithm.pop
                    yield members.get("X"), members.get("F"), members.get("CV").ravel()


def _outline(problem: Problem) -> Any:
    """The sizes and bounds alone, since every evaluation goes through the run."""
    from pymoo.core.problem import Problem as Outline

    return Outline(
        n_var=problem.variables,
        n_obj=problem.objectives,
        n_ieq_constr=int(problem.constrained),
        xl=problem.lower.copy(),
        xu=problem.upper.copy(),
    )
