"""Calling a problem's functions, and telling sound answers from failures."""

import functools
import inspect
import math
import sys
import traceback
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from moosweep._core.answers import (
    ONE_AT_A_TIME,
    as_numbers,
    as_pair,
    as_plain_rows,
    as_rows,
    is_nothing,
    set_row,
    table_of,
)
from moosweep._core.errors import ContractError, described, explain
from moosweep._core.space import Space
from moosweep._system.origins import is_system_file
from moosweep.compiled import Floats

Function = Callable[..., Any]
Offers = Mapping[str, Any]  # the `rng` and the `scratch` of a call
OPTION = 'with on_failure="infeasible" such a design ranks last, and the run goes on'
_MOST_SHOWN = 30  # variables in a message
_NO_VALUES = np.empty(0)
_is_system_file = functools.lru_cache(1024)(is_system_file)


class Outcomes(NamedTuple):
    """`F` has the problem's own signs, and may hold NaN for a design that is infeasible or has failed.

    `G` holds the constraints' values, and `failures` the cause by row. `raised` says that one was an exception, and
    `whole` that every design has its objectives.
    """

    F: Floats
    G: Floats | None
    violation: Floats
    failures: dict[int, str]
    raised: bool = False
    whole: bool = True


class Simulation:
    """`constraints` is a function, or the names of the values that `evaluate` returns beside the objectives.

    A `forgiving` one records a failure, and any other raises it. Without `evaluate`, it gives the constraints alone.
    An `evaluate` that is `compiled` takes rows of values, even where there is a space.
    """

    def __init__(
        self,
        evaluate: Function | None,
        constraints: Function | Sequence[str] | None,
        objectives: Sequence[str],
        vectorised: bool,
        space: Space | None,
        forgiving: bool,
        compiled: bool = False,
    ) -> None:
        self._compiled = compiled
        self._evaluate, self._objectives = evaluate, objectives if evaluate else ()
        self._function = constraints if callable(constraints) else None
        self._named = None if callable(constraints) else constraints
        self.vectorised, self.space, self.forgiving = vectorised, space, forgiving
        self._asked = [_asked_for(function) for function in (evaluate, self._function)]
        self.asks = {name for names in self._asked for name in names}
        self._columns = space is not None or self._named is not None  # whether a tuple is read as columns

    @functools.cached_property
    def objectives_alone(self) -> "Simulation":
        return self._with(self._evaluate, None) if self._function else self

    @functools.cached_property
    def constraints_alone(self) -> "Simulation":
        return self._with(None, self._function) if self._function else self

    def _with(self, evaluate: Function | None, constraints: Function | None) -> "Simulation":
        settings = self._objectives, self.vectorised, self.space, self.forgiving, self._compiled
        return Simulation(evaluate, constraints, *settings)

    def __call__(self, values: Floats, offers: Offers) -> Outcomes:
        """One call for all rows if it is vectorised, and otherwise one for each. There must be a row."""
        evaluate, function, failures = self._evaluate, self._function, dict[int, str]()
        if self.asks:
            evaluate, function = (
                own and functools.partial(own, **{name: offers[name] for name in asked})
                for own, asked in zip((evaluate, function), self._asked, strict=True)
            )
        if not self.vectorised:
            F, G = self._one_by_one(evaluate, function, values, failures)
        else:
            try:
                F, G = self._together(evaluate, function, values)
            except (Exception, SystemExit) as error:
                failures = dict.fromkeys(range(len(values)), self._cause(error, values))
                F, G = np.full((len(values), len(self._objectives)), np.nan), None
        if failures or not _is_finite(F) or not (G is None or _is_finite(G)):
            return self._sorted_out(values, F, G, failures)
        return Outcomes(F, G, np.zeros(len(F)) if G is None else _violation(G), failures)

    def answer_into(self, values: Floats, F: Floats) -> None:
        """The short way for one row, with no space, constraints, offers or forgiving. Only the row is copied."""
        evaluate, names = self._evaluate, self._objectives
        assert evaluate
        try:
            if not self.vectorised:
                set_row(F, 0, evaluate(values[0].copy()), names, "objectives")
            else:
                answer = evaluate(values.copy())
                is_ready = type(answer) is np.ndarray and answer.shape == F.shape and answer.dtype == F.dtype
                F[...] = answer if is_ready else as_plain_rows(answer, 1, names)
        except (Exception, SystemExit) as error:
            self._cause(error, values)
        if not math.isfinite(sum(F.tolist()[0])):
            self._sorted_out(values, F, None, {})

    def _one_by_one(
        self, evaluate: Function | None, function: Function | None, values: Floats, failures: dict[int, str]
    ) -> tuple[Floats, Floats | None]:
        names, named, count = self._objectives, self._named, len(values)
        F, G = np.empty((count, len(names))), None if named is None else np.zeros((count, len(named)))
        separate = [_NO_VALUES] * count
        given = self._given(values, self._compiled) if evaluate else ()
        again = self._given(values, False) if function else ()
        for i in range(count):
            try:
                if evaluate:
                    answer = evaluate(given[i])
                    if G is not None and named is not None:
                        answer, constraints = as_pair(answer, named)
                        set_row(G, i, constraints, named, "constraints")
                    set_row(F, i, answer, names, "objectives")
                if function:
                    separate[i] = as_numbers(function(again[i]), "constraints")
            except (Exception, SystemExit) as error:
                F[i], failures[i] = np.nan, self._cause(error, values[i : i + 1])
        return F, _stacked(separate) if function else G

    def _given(self, values: Floats, as_rows_of_values: bool) -> Any:
        """A copy, since the function may change it."""
        if self.space is None or as_rows_of_values:
            return values.copy()
        return self.space.columns(values) if self.vectorised else list(map(self.space.design, values))

    def _together(
        self, evaluate: Function | None, function: Function | None, values: Floats
    ) -> tuple[Floats, Floats | None]:
        count, names, G = len(values), self._objectives, None
        answer = evaluate(self._given(values, self._compiled)) if evaluate else np.empty((count, 0))
        if self._named is not None:
            answer, constraints = as_pair(answer, self._named)
            G = as_rows(constraints, count, self._named, "constraints")
        if self._columns or (self.forgiving and is_nothing(answer)):
            F = as_rows(answer, count, names, "objectives")
        else:
            F = as_plain_rows(answer, count, names)
        if function:
            answer = function(self._given(values, False))
            G = table_of(answer, count, "constraints") if self._columns else as_numbers(answer, "constraints")
            if G.ndim not in (1, 2) or len(G) != count:
                raise ContractError(f"constraints returned the shape {G.shape} for {count} solutions")
            G = G.reshape(count, -1)
        return F, G

    def _cause(self, error: BaseException, values: Floats) -> str:
        """Raises the error, unless it is forgiven. A broken contract is a fault of the code, and of no design."""
        if isinstance(error, ContractError):
            raise error
        where = f"at {self.shown(values[0])}"
        if len(values) > 1:
            where = f"in one call for {len(values)} designs, the first {where}"
        if not self.forgiving:
            if len(values) > 1:  # no design can be blamed, so the message stays as it is
                error.add_note(f"This was {where}; {OPTION}. The function got arrays; {ONE_AT_A_TIME}")
            else:
                explain(error, f"{where}; {OPTION}")
            raise error
        places = [(frame.f_code.co_filename, line) for frame, line in traceback.walk_tb(error.__traceback__)]
        own = [f" ({Path(file).name}:{line})" for file, line in places if not _is_system_file(file)]
        return f"{' '.join(described(error).split())[:500]}{''.join(own[-1:])}, {where}"

    def _sorted_out(self, values: Floats, F: Floats, G: Floats | None, failures: dict[int, str]) -> Outcomes:
        """A design that breaks a constraint needs neither objectives nor a value for its other constraints."""
        raised, known = bool(failures), np.zeros((len(F), 0)) if G is None else G
        violation = _violation(np.where(np.isfinite(known), known, 0))
        unsound = ~np.isfinite(np.hstack([F, known])).all(axis=1)
        for i in np.flatnonzero((unsound & (violation <= 0)) | np.isinf(known).any(axis=1)).tolist():
            if i not in failures:
                in_objectives = not np.isfinite(F[i]).all()
                row = F[i] if in_objectives else known[i]
                what = "evaluate" if in_objectives or not self._function else "constraints"
                kind = "NaN" if np.isnan(row).any() else "infinity"
                part = "" if in_objectives or self._function else " among the constraints"
                failures[i] = f"{what} returned {kind}{part}: {row.tolist()} at {self.shown(values[i])}"
                if not self.forgiving:
                    raise ContractError(f"{failures[i]}; {OPTION}")
        F[list(failures)], violation[list(failures)] = np.nan, np.inf
        return Outcomes(F, G, violation, failures, raised, whole=False)

    def shown(self, values: Floats) -> str:
        """A design for a message, with every digit, so that it can be tried again."""
        more = ", …" * (len(values) > _MOST_SHOWN)
        if self.space is None:
            return f"x = [{', '.join(map(repr, values[:_MOST_SHOWN].tolist()))}{more}]"
        pairs = list(self.space.stored(values).items())[:_MOST_SHOWN]
        return ", ".join(f"{name} = {value!r}" for name, value in pairs) + more


def _is_finite(values: Floats) -> bool:
    return int(np.count_nonzero(np.isfinite(values))) == values.size  # quicker than `all` on a few numbers


def _stacked(rows: Sequence[Floats]) -> Floats:
    """What a separate function has given for each design. One that has failed may have fewer values."""
    shapes = {row.shape for row in rows}
    if len(shapes) > 1:
        shapes = {row.shape for row in rows if row.size and _is_finite(row)}
        width = max(row.size for row in rows)
        rows = [np.pad(row.ravel(), (0, width - row.size)) for row in rows]
    if len(shapes) > 1:
        raise ContractError("constraints must return numbers, as many for each solution")
    G = np.array(rows)
    if G.ndim > 2:
        raise ContractError(f"constraints returned the shape {G.shape} for {len(G)} solutions")
    return G.reshape(len(G), -1)


def _violation(G: Floats) -> Floats:
    if not np.count_nonzero(G > 0):
        return np.zeros(len(G))
    with np.errstate(over="ignore"):  # several values may each be the largest number there is
        return np.asarray(np.minimum(np.maximum(G, 0).sum(axis=1), sys.float_info.max))


def _asked_for(function: Function | None) -> list[str]:
    """Of `rng` and `scratch`. An argument to which the user has given a value of their own keeps it."""
    try:
        parameters = list(inspect.signature(function).parameters.values())[1:] if function else []
    except (TypeError, ValueError):
        return []
    bound = getattr(function, "keywords", None) if isinstance(function, functools.partial) else None
    return [
        own.name
        for own in parameters
        if own.name in ("rng", "scratch")
        and own.kind in (own.POSITIONAL_OR_KEYWORD, own.KEYWORD_ONLY)
        and own.name not in (bound or ())
        and (own.default is own.empty or own.default is None or isinstance(own.default, np.random.Generator))
    ]
