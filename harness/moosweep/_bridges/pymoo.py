"""pymoo's problems under our algorithms, and its algorithms under our budget and seeds."""

import contextlib
import copy
import importlib
import inspect
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NoReturn, Self

import numpy as np

from moosweep._core.algorithm import Algorithm, Preparation
from moosweep._core.errors import ExhaustedError, InputError, SettingError, described
from moosweep._core.geometry import lattice, lattice_divisions, lattice_size, nondominated
from moosweep._core.problem import Problem
from moosweep._core.run import Run
from moosweep._system.origins import version_of
from moosweep._system.overrides import replaced
from moosweep._system.wording import suggestion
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
SOURCE = 'Blank and Deb, "pymoo: Multi-Objective Optimization in Python", 2020'


def factory_for(kind: str, name: str) -> tuple[str, Callable[..., Any]]:
    """The name as ids have it, and a function from parameters to the algorithm or the problem."""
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
        source = get_problem(name.lower(), **sizes, **options)
        _check_taken(source, {**sizes, **options})
        return _problem(source)

    if kind == "problem":
        return f"pymoo:{name.lower()}", problem
    if kind != "algorithm":
        raise InputError("only algorithms and problems can come from pymoo")
    if key not in _ALGORITHMS:
        raise InputError(f"pymoo has no algorithm '{name}' that can be run by name; {suggestion(key, _ALGORITHMS)}")
    return f"pymoo:{key}", algorithm


def adapted(kind: str, value: Any) -> Any:
    if kind == "problem" and hasattr(value, "n_obj"):
        return _problem(value)
    if kind == "algorithm" and hasattr(value, "ask"):
        directions = getattr(value, "ref_dirs", None)
        size = getattr(value, "pop_size", None) or (100 if directions is None else len(directions))
        return _Wrapped(type(value).__name__, size, template=value)
    raise InputError(f"this pymoo object is no {kind}")


def _check_taken(source: Any, options: Mapping[str, Any]) -> None:
    """pymoo's problems keep any unknown keyword as data, and some ignore the sizes that they are given."""
    own = [base for base in type(source).__mro__[:-1] if base.__module__ != "pymoo.core.problem"]
    known = (_parameters(own) - {"n_obj", "n_var"}) | {"objectives", "variables"}
    for key in options.keys() & source.data.keys() - known - {"n_constr"}:
        hint = suggestion({"nobj": "objectives", "nvar": "variables"}.get(key.lower(), key), sorted(known))
        raise SettingError(f"it has no parameter '{key}'; {hint}", key)
    for key, noun in (("n_obj", "objectives"), ("n_var", "variables")):
        if options.get(key, getattr(source, key)) != getattr(source, key):
            raise SettingError(f"it has {getattr(source, key)} {noun}, and cannot have {options[key]}", noun)


def _parameters(classes: Iterable[type]) -> set[str]:
    named = {key for base in classes for key in inspect.signature(base.__init__).parameters}  # type: ignore[misc]
    return named - {"self", "args", "kwargs"}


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
    from pymoo.util.remote import Remote

    if source.n_eq_constr or not source.has_bounds() or hasattr(source, "vars") or source.vtype not in (None, float):
        raise InputError("only pymoo problems with bounded real variables and no equality constraints can be run")
    front = None
    # Some fronts are downloaded and some are sampled at random. The first kind counts as unknown; the second is seeded.
    with replaced(Remote, load=_refuse_download), _seeded(0), contextlib.suppress(Exception):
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
        with replaced(np.random, default_rng=lambda seed=None: make(spare.spawn(1)[0] if seed is None else seed)):
            yield
    finally:
        np.random.set_state(state)  # noqa: NPY002


@dataclass(frozen=True)
class _Directions(Preparation):
    """A lattice, if one has `count` vectors or up to `spare` fewer; else pymoo's energy method, which takes seconds."""

    name = "directions"
    objectives: int
    count: int
    spare: int
    version: str

    def work(self, shard: int) -> Floats:
        from pymoo.util.ref_dirs import get_reference_directions

        divisions = lattice_divisions(self.objectives, self.count)
        if 0 <= self.count - lattice_size(self.objectives, divisions) <= self.spare:
            return lattice(self.objectives, divisions)
        return np.asarray(get_reference_directions("energy", self.objectives, self.count, seed=1))

    def combine(self, parts: Sequence[Floats]) -> dict[str, Any]:
        return {"vectors": parts[0].tolist()}


@dataclass(frozen=True)
class _Wrapped(Algorithm):
    key: str
    population: int
    options: Mapping[str, Any] = field(default_factory=dict)
    template: Any = None

    def resolve(self, problem: Problem) -> Self:
        try:
            stand_in = np.random.default_rng(0).dirichlet(np.ones(problem.objectives), self.population)
            self._made(stand_in).setup(_outline(problem), termination=("n_eval", self.population))
        except Exception as error:
            raise InputError(f"pymoo says {described(error)}") from error
        return self

    def prepare(self, problem: Problem) -> Mapping[str, Preparation]:
        if self.template is None and self.key in _WITH_DIRECTIONS and "ref_dirs" not in self.options:
            spare = 0 if self.key in _ONE_PER_DIRECTION else 3
            return {"directions": _Directions(problem.objectives, self.population, spare, version_of("pymoo"))}
        return {}

    def _made(self, directions: Floats) -> Any:
        if self.template is not None:
            return copy.deepcopy(self.template)
        module, name = _ALGORITHMS[self.key].split(".")
        kind = getattr(importlib.import_module(f"pymoo.algorithms.moo.{module}"), name)
        known = _parameters(kind.__mro__[:-1])
        for key in self.options.keys() - known:
            raise InputError(f"{name} has no parameter '{key}'; {suggestion(key, known)}")
        options = {key: np.array(value) if isinstance(value, list) else value for key, value in self.options.items()}
        if self.key in _WITH_DIRECTIONS:
            options.setdefault("ref_dirs", directions)
        made = kind(**options) if self.key in _ONE_PER_DIRECTION else kind(pop_size=self.population, **options)
        return copy.deepcopy(made)  # pymoo's default operators are shared, and some keep state

    def search(self, run: Run) -> Iterator[tuple[Floats, Floats, Floats]]:
        from pymoo.core.population import Population

        problem = run.problem
        seed = int(run.rng.integers(2**31))
        algorithm = self._made(np.array(run.prepared.get("directions", {}).get("vectors", ())))
        generation = 0
        with _seeded(seed):
            algorithm.setup(_outline(problem), seed=seed, termination=("n_eval", run.budget), verbose=False)
            while run.remaining:
                asked = algorithm.ask()
                if asked is None or (isinstance(asked, Population) and not len(asked)):
                    yield _members(algorithm)
                    raise ExhaustedError(
                        f"pymoo's {self.key} found no new solution to try, and ended before its budget"
                    )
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
                    algorithm.tell(infills=_padded(algorithm, batch))
                else:  # the budget ends inside the first population
                    algorithm.pop = batch
                if run.spent // self.population > generation or not run.remaining:
                    generation = run.spent // self.population
                    yield _members(algorithm)


def _members(algorithm: Any) -> tuple[Floats, Floats, Floats]:
    return algorithm.pop.get("X"), algorithm.pop.get("F"), algorithm.pop.get("CV").ravel()


def _padded(algorithm: Any, children: Any) -> Any:
    """GDE3 sets each parent against its own child, so a parent that the budget left without one gets a loser."""
    from pymoo.algorithms.moo.gde3 import GDE3
    from pymoo.core.population import Population

    if not isinstance(algorithm, GDE3):
        return children
    losers = copy.deepcopy(algorithm.pop[len(children) :])
    losers.set("F", np.full_like(losers.get("F"), np.inf))
    return Population.merge(children, losers)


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
