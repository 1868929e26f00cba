"""Planning the tuning of each entry that asks for it."""

import contextlib
import dataclasses
import functools
import math
from collections.abc import Callable, Mapping, Sequence
from typing import Any

from moosweep._core.errors import InputError, SettingError
from moosweep._registry import registry
from moosweep._registry.ids.identity import Identity, plain, planning
from moosweep._registry.ids.ledger import Ledger
from moosweep._store.tuned import Tuned
from moosweep._sweep.cases import Cases
from moosweep._sweep.cells import Conditions
from moosweep._sweep.document import Document
from moosweep._sweep.plan import Cell, Tuning
from moosweep._sweep.schema import ProblemChoice, Sweep
from moosweep._sweep.suites import expanded
from moosweep._sweep.tunables import is_number, tunables
from moosweep._sweep.variants import Variant, variants
from moosweep._system.digest import digest
from moosweep._tuning.candidates import Values
from moosweep._tuning.racing import Racing
from moosweep._tuning.space import Numbers, Options, Space

_REVISION = 1  # raised when racing would choose otherwise from the same costs
_FIRST_SEED, _SEEDS_APART = 10**15, 10**7
_SECTION = ("tuning", "problems")
BY_GENERATIONS = "with a budget in generations, a larger population would get more evaluations; give evaluations"
Stored = Callable[[str], Tuned | None]
_Entrant = tuple[Conditions, Variant, Identity]


class Tunings:
    """`indicator` scores the candidates, `rule` is the stopping rule's, and `stored` finds an outcome by its key."""

    def __init__(
        self, document: Document, sweep: Sweep, indicator: Variant, rule: Variant | None, ledger: Ledger, stored: Stored
    ) -> None:
        assert sweep.tuning
        self._document, self._rule, self._ledger, self._stored = document, sweep.tuning, ledger, stored
        self._first_seed = _FIRST_SEED + _SEEDS_APART * sweep.tuning.seed
        for seeds in (sweep.seeds, *(choice.seeds for choice in sweep.problems)):
            if isinstance(seeds, list) and any(0 <= seed - self._first_seed < _SEEDS_APART for seed in seeds):
                message = (
                    f"the tuning's seeds start at {self._first_seed}, as some of the sweep's do; give another seed"
                )
                raise document.error(("tuning", "seed"), message)
        for i, choice in enumerate(sweep.tuning.problems):
            if choice.seeds:
                raise document.error((*_SECTION, i, "seeds"), "the tuning chooses its own seeds; give it runs instead")
        self._cases, self._conditions = Cases(document, sweep, [indicator], rule), list[Conditions]()
        problems = expanded(document, sweep.tuning.problems, _SECTION)
        for variant in variants(document, "problem", problems.choices, _SECTION, problems.places):
            case, watched = self._cases.of(_with_known_front(variant, sweep))
            [measure] = case.measures
            if measure.pairwise:
                message = f"{measure.label} compares two algorithms, and tuning needs a score of a single run"
                raise document.error(("tuning", "indicator"), message)
            if case.front.union and measure.indicator.needs_front:
                raise document.error(
                    variant.place,
                    f"tuning by {measure.label} needs a front that stays fixed, and {case.label} has none; "
                    "give it one under front, or take an indicator that needs none, such as hv with a reference",
                )
            case = dataclasses.replace(case, journal=False)
            self._conditions.append(Conditions(document, sweep, variant, case, watched, sweep.tuning))

    def of(self, algorithms: Sequence[Variant]) -> dict[str, Tuning]:
        """By label."""
        entrants: dict[str, list[_Entrant]] = {variant.label: [] for variant in algorithms if variant.tune}
        for conditions in self._conditions:
            for variant in conditions.entrants(algorithms):
                if variant.tune:
                    entrants[variant.label].append((conditions, variant, variant.build(self._document)[1]))
        return {own.label: self._tuning(own, entrants[own.label]) for own in algorithms if own.tune}

    def _tuning(self, variant: Variant, entrants: Sequence[_Entrant]) -> Tuning:
        document, rule, place = self._document, self._rule, (*variant.place, "tune")
        if not entrants:
            raise document.error(place, f"every tuning problem skips {variant.label}")
        parameters = tunables(document, variant)
        if "population" in parameters and any(conditions.budget[1] for conditions, _, _ in entrants):
            raise document.error((*place, "population"), BY_GENERATIONS)
        cells_with = functools.partial(_cells_with, document, registry.active(), entrants)
        cells = [
            dataclasses.replace(own, case=self._cases.finished(own.case, [own], rule.runs)) for own in cells_with({})
        ]
        given, identity = variant.spelled(variant.params), entrants[0][2]
        defaults = {name: given.get(name, variant.entry.parameters[name].default) for name in parameters}
        resolved = [[cell.identity.params.get(name) for cell in cells] for name in parameters]
        space = Space(parameters, tuple(map(_default, parameters.values(), defaults.values(), resolved)))
        described = {name: self._described(variant, name, own) for name, own in parameters.items()}
        rerun_key = digest(["tuning", identity.key, described])
        rerun = self._ledger.reruns.get(rerun_key, 0)
        trials = [[cell.id, cell.case.measures[0].id] for cell in cells]
        key = digest([_REVISION, trials, described, rule.runs, rule.seed, rerun])
        work = space, plain(defaults), cells, cells_with, rule.runs, rule.seed, self._first_seed
        tuning = Tuning(variant.label, key, rerun_key, rerun, *work, self._stored(key))
        if not tuning.tuned and (refusal := _refusal_of_all(tuning)):
            raise document.error(place, f"none of the settings to try is taken; the first: {refusal}")
        return tuning

    def _described(self, variant: Variant, name: str, parameter: Numbers | Options) -> Any:
        """An option may stand for code or data of the user's, which its identity follows."""
        if isinstance(parameter, Numbers):
            return plain(dataclasses.astuple(parameter))
        keys = list(parameter.words)
        for i, option in enumerate(parameter.options):
            with contextlib.suppress(InputError):  # it is taken only together with other values
                if not is_number(option):
                    keys[i] = with_params(variant, {name: option}).build(self._document)[1].key
        return keys


def with_params(variant: Variant, params: Mapping[str, Any]) -> Variant:
    places = dict.fromkeys(params, (*variant.place, "tune"))
    own = variant.spelled(variant.params) | dict(params)
    return dataclasses.replace(variant, params=own, places={**variant.places, **places})


def _with_known_front(variant: Variant, sweep: Sweep) -> Variant:
    """A problem that is compared too keeps the front that it has there, unless it is given another."""
    own = variant.choice
    for other in sweep.problems:
        alike = isinstance(own.name, str) and isinstance(other.name, str) and own.name == other.name
        if (alike or own.name is other.name) and plain([own.params, own.grid]) == plain([other.params, other.grid]):
            assert isinstance(own, ProblemChoice)
            if own.front is None and not (isinstance(other.front, str) and other.front.lower() == "union"):
                return dataclasses.replace(variant, choice=own.model_copy(update={"front": other.front}))
    return variant


def _default(parameter: Numbers | Options, given: Any, resolved: Sequence[Any]) -> float:
    """NaN, unless the default comes to the same value of the space on every problem."""
    value = resolved[0] if given is None and resolved.count(resolved[0]) == len(resolved) else plain(given)
    if isinstance(parameter, Options):
        options = list(map(plain, parameter.options))
        return options.index(value) if value in options else math.nan
    return float(value) if is_number(value) else math.nan


def _cells_with(
    document: Document, known: registry.Registry, entrants: Sequence[_Entrant], params: Mapping[str, Any]
) -> list[Cell]:
    """Candidates share the entry's revision, and leave no trace in the folder's ledger."""
    cells = []
    with registry.layer(known), planning(Ledger(), document.folder):
        for conditions, entrant, identity in entrants:
            variant = with_params(entrant, params)
            try:
                built = variant.entry.build(variant.params, document.folder)
            except SettingError as error:
                raise variant.error(document, error) from error
            changed = {name: plain(built.settings[name]) for name in params}
            named = {"params": {**identity.params, **changed}, "unnamed": identity.unnamed.difference(params)}
            own = dataclasses.replace(identity, **named, rerun=0)  # type: ignore[arg-type]
            cells.append(conditions.cell(variant, built.value, own))
    return cells


def _refusal_of_all(tuning: Tuning) -> str | None:
    causes = []

    def accepts(values: Values) -> bool:
        try:
            return bool(tuning.cells_with(tuning.space.params(values)))
        except InputError as error:
            causes.append(str(error.__cause__ or error))
            return False

    return None if next(Racing(tuning.space, 1, 10, tuning.seed, accepts).steps(), None) or not causes else causes[0]
