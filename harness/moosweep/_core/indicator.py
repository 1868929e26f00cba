"""The contracts of set indicators, which score a result, and of fitness indicators, which drive selection."""

import abc
import functools
import math
import warnings
from collections.abc import Callable, Hashable, Sequence
from typing import Any, ClassVar, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from moosweep._core.errors import InputError, Notice
from moosweep._core.geometry import check_objectives, nondominated
from moosweep._core.points import checked_points, mostly_dominated, signs_of, without_dominated
from moosweep._core.problem import Problem, parts_of
from moosweep._core.scales import flat_notice, flat_objectives, uneven_notice, uneven_ranges
from moosweep._core.settings import oriented
from moosweep.compiled import Floats, Integers

_Value = TypeVar("_Value")


class Front:
    """A reference front with every objective minimised, and whatever indicators have derived from it.

    Attributes:
        points: one a row.
        ideal, nadir: the problem's own, if it has them; else the least and the largest value of each objective.
        project: moves objective vectors onto the true front, if the problem can; else None.
    """

    def __init__(
        self,
        points: Floats,
        project: Callable[[Floats], Floats] | None = None,
        *,
        scale: tuple[Floats, Floats] | None = None,
    ) -> None:
        if not points.size:
            raise InputError("the front is empty")
        self.points = points
        self.project = project
        self.ideal: Floats = scale[0].copy() if scale else points.min(axis=0)
        self.nadir: Floats = scale[1].copy() if scale else points.max(axis=0)
        self._derived: dict[Hashable, Any] = {}

    def derived(self, key: Hashable, compute: Callable[[], _Value]) -> _Value:
        """What `compute` returns. It is called once for each `key`, however many sets meet this front."""
        if key not in self._derived:
            self._derived[key] = compute()
        value: _Value = self._derived[key]
        return value


def _project_turned(project: Callable[[Floats], Floats], signs: Floats, F: Floats) -> Floats:
    return project(F * signs) * signs


def true_front(problem: Problem, sample: int | str | None = None) -> tuple[Floats, str | None]:
    """A problem's front in its own signs and without dominated points, and a notice if it had any."""
    points = problem.front(sample)
    return (points, None) if parts_of(problem).front_is_built_in else without_dominated(points, parts_of(problem).signs)


def front_of(problem: Problem, sample: int | str | None = None) -> Front:
    """A problem's own front, ready for indicators."""
    return _front_from(problem, true_front(problem, sample)[0])


def _front_from(problem: Problem, points: Floats) -> Front:
    parts = parts_of(problem)
    project = parts.project and functools.partial(_project_turned, parts.project, parts.signs)
    return Front(points * parts.signs, project, scale=parts.scale)


def applied_to(indicator: "Indicator", problem: Problem) -> "Indicator":
    """The indicator as it scores this problem's minimised objectives."""
    parts = parts_of(problem)
    indicator = oriented(indicator, parts.signs)
    return indicator.scaled_by(*parts.scale) if parts.scale else indicator


def _notify(*notices: str | None, stacklevel: int) -> None:
    for notice in filter(None, notices):
        warnings.warn(notice, Notice, stacklevel=stacklevel + 1)


class Indicator(abc.ABC):
    """A score for a set of points. Subclasses are frozen dataclasses whose fields are its parameters.

    A subclass writes `measure` and sets `larger_is_better`. Users call the indicator itself, which checks its input.
    """

    larger_is_better: ClassVar[bool] = False

    @property
    def needs_front(self) -> bool:
        """Whether a reference front must be given."""
        return True

    @abc.abstractmethod
    def measure(self, F: Floats, front: Front | None) -> float:
        """Score F against the front. F is minimised, finite, non-dominated and not empty. NaN stands for no score."""

    def method(self, front: Front | None) -> dict[str, Any]:
        """What lies behind scores against this front, such as the scaling and the reference point, as JSON data."""
        return {}

    def check(self, objectives: int, points: int, sets: int) -> None:  # noqa: B027
        """Raise ValueError if this many `sets`, each of this many `points` and `objectives`, cannot be scored."""

    def scaling_box(self, front: Front | None) -> tuple[Floats, Floats] | None:
        """The points that are scaled to 0 and to 1 with this front, for indicators that scale."""
        return None

    def scaled_by(self, ideal: Floats, nadir: Floats) -> "Indicator":
        """This indicator on a problem that has its own `ideal` and `nadir`, which come minimised.

        A front carries them too, so only an indicator that can then do without a front has to write this.
        """
        return self

    def sized_for(self, points: int) -> "Indicator":
        """This indicator where all the sets that it compares may have up to this many `points`."""
        return self

    def optimal_points(self, front: Front, count: int, continuous: bool) -> Floats:
        """The `count` points of a two-objective front that score best; if it is `continuous`, between its rows too."""
        raise InputError("optimal distributions are known for r2 and hv only")

    def __call__(
        self,
        F: ArrayLike,
        front: ArrayLike | Problem | None = None,
        *,
        maximise: bool | Sequence[bool] | None = None,
        others: Sequence[ArrayLike] = (),
    ) -> float:
        """Score a set, after dropping its dominated points and the front's. An empty set has no score: NaN.

        Args:
            F: the set, one point a row.
            front: the reference front, or a problem, which also gives its signs and its own ideal and nadir.
            maximise: a flag for all objectives, or one for each.
            others: the sets of other algorithms, for the indicators that compare.
        """
        points = checked_points(F, "the set")
        if not points.size:
            return math.nan
        indicator, reference, signs, best = self._setting(points, front, maximise)
        _notify(mostly_dominated(len(points), len(best)), stacklevel=2)
        rivals = [_minimised(other, signs, "another set") for other in others]
        return score(indicator, best, reference, list(map(_best, rivals)))

    def contributions(
        self, F: ArrayLike, front: ArrayLike | Problem | None = None, *, maximise: bool | Sequence[bool] | None = None
    ) -> Floats:
        """How much worse F would score without each of its points. `front` and `maximise` are as for a score."""
        points = checked_points(F, "the set")
        indicator, reference, signs, best = self._setting(points, front, maximise)
        points *= signs
        indicator = indicator.sized_for(len(best))
        whole = score(indicator, best, reference)
        if len(points) == 1:
            return np.array([whole if self.larger_is_better else math.inf])
        rest = np.array([score(indicator, _best(np.delete(points, i, 0)), reference) for i in range(len(points))])
        return np.asarray(whole - rest if self.larger_is_better else rest - whole)

    def optimal(
        self, front: ArrayLike | Problem, count: int, *, maximise: bool | Sequence[bool] | None = None
    ) -> Floats:
        """The optimal μ-distribution, with μ = `count`: anywhere on a problem's front, or among given points.

        `front` and `maximise` are as for a score, with two objectives.
        """
        points = front.front(1_000_000) if isinstance(front, Problem) else checked_points(front, "the front")
        if points.shape[1] != 2:
            raise InputError(f"optimal distributions need two objectives, not {points.shape[1]}")
        indicator, _, signs, best = self._setting(points, front, maximise)
        best = np.unique(best, axis=0)
        if not 1 <= count <= len(best):
            raise InputError(f"cannot place {count} points on a front of {len(best)}")
        continuous = isinstance(front, Problem) and callable(parts_of(front).front)
        scale = parts_of(front).scale if isinstance(front, Problem) else None
        return indicator.optimal_points(Front(best, scale=scale), count, continuous) * signs

    def _setting(
        self, points: Floats, front: ArrayLike | Problem | None, maximise: bool | Sequence[bool] | None
    ) -> tuple["Indicator", Front | None, Floats, Floats]:
        """The oriented indicator, its front, the objectives' signs, and the non-dominated points, minimised."""
        objectives = points.shape[1]
        if objectives < 2:
            raise InputError("the set must have a column for each of at least two objectives")
        check_objectives(objectives)
        if isinstance(front, Problem) and front.objectives != objectives:
            raise InputError(f"the problem has {front.objectives} objectives and the set has {objectives}")
        if maximise is None:
            maximise = front.maximise if isinstance(front, Problem) else False
        signs = signs_of(maximise, objectives)
        indicator, reference, notice = oriented(self, signs), None, None
        if isinstance(front, Problem) and parts_of(front).scale:
            if (signs != parts_of(front).signs).any():
                raise InputError("maximise must agree with the problem, whose ideal and nadir are in its own signs")
            indicator = applied_to(self, front)
        if isinstance(front, Problem) and indicator.needs_front:
            known, notice = true_front(front)
            reference = _front_from(front, known)
        elif front is not None and not isinstance(front, Problem):
            known, notice = without_dominated(_minimised(front, signs, "the front"), np.ones(objectives))
            reference = Front(known)
        if reference is None and indicator.needs_front:
            raise InputError("this indicator needs a reference front")
        best = _best(points * signs)
        indicator.check(objectives, len(best), 1)
        _notify(notice, _notice_on_units(indicator, best, reference), stacklevel=3)
        return indicator, reference, signs, best


def _notice_on_units(indicator: Indicator, F: Floats, front: Front | None) -> str | None:
    if getattr(indicator, "normalise", None) is False:
        ranges = uneven_ranges(front.points if front and len(front.points) > 1 else F)
        return ranges and uneven_notice("this score", ranges)
    flat = (box := indicator.scaling_box(front)) and flat_objectives(*box)
    return flat_notice("this score", flat) if flat else None


def _minimised(values: ArrayLike, signs: Floats, what: str) -> Floats:
    points = checked_points(values, what)
    if points.size and points.shape[1] != len(signs):
        raise InputError(f"{what} has {points.shape[1]} objectives and the set has {len(signs)}")
    return points.reshape(-1, len(signs)) * signs


def _best(F: Floats) -> Floats:
    return F[nondominated(F)]


def score(indicator: Indicator, F: Floats, front: Front | None, others: Sequence[Floats] = ()) -> float:
    """Score minimised, finite, non-dominated points."""
    if not len(F):
        return math.nan
    if isinstance(indicator, Comparison):
        return float(indicator.compare(F, others, front))
    return float(indicator.measure(F, front))


class Comparison(Indicator):
    """An indicator that scores a set beside those of the sweep's other algorithms on the same seed."""

    pairwise: ClassVar[bool] = False  # true for one score against each rival, false for one against all

    @abc.abstractmethod
    def compare(self, F: Floats, others: Sequence[Floats], front: Front | None) -> float:
        """Score F against the front, beside the `others`, any of which may be empty."""

    def measure(self, F: Floats, front: Front | None) -> float:
        """Score F against the front, with no other set beside it."""
        return self.compare(F, (), front)


class Fitness(abc.ABC):
    """A value for each member of a population; larger is better. Subclasses are frozen dataclasses."""

    @abc.abstractmethod
    def values(self, F: Floats, reference: Floats, normalised: bool, rng: np.random.Generator) -> Floats:
        """The fitness of each row of F, which is minimised.

        `reference` is a point that every row dominates, and `normalised` says that F was scaled to [0, 1]. Any
        randomness must come from `rng`.
        """

    def truncate(
        self, F: Floats, keep: int, reference: Floats, normalised: bool, rng: np.random.Generator
    ) -> tuple[Integers, Floats]:
        """Remove the worst row and rate the rest anew until `keep` are left; return their places and fitness.

        The other arguments are those of `values`.
        """
        alive = np.arange(len(F))
        while True:
            fitness = self.values(F[alive], reference, normalised, rng)
            if len(alive) <= keep:
                return alive, fitness
            alive = np.delete(alive, np.argmin(fitness))

    def bytes_to_rate(self, members: int, objectives: int) -> int:
        """The memory that rating this many `members` with this many `objectives` takes, if it is large."""
        return 0

    @property
    def suited_front_width(self) -> float | None:
        """The width of front that a constant in the fitness is made for. A very different one gets a notice."""
        return None
