"""From a sweep's algorithms to cells: each as it will run on one problem, with its id."""

import dataclasses
from collections.abc import Sequence

from moosweep._core.algorithm import Algorithm
from moosweep._core.errors import InputError, SettingError
from moosweep._core.execution import budget_of, check_archive, fitted
from moosweep._core.problem import parts_of
from moosweep._core.searched import searched
from moosweep._core.settings import oriented
from moosweep._core.stopping import Stop
from moosweep._registry.entry import refusal
from moosweep._registry.ids.identity import Identity, plain, preparation_key
from moosweep._sweep.document import Document, Place
from moosweep._sweep.plan import Case, Cell, Measure
from moosweep._sweep.schema import ProblemChoice, Sweep, TuningRule
from moosweep._sweep.variants import Variant, with_overrides
from moosweep._system.digest import digest
from moosweep._system.wording import suggestion


class Conditions:
    """Those under which every algorithm runs on one problem. `watched` is the stopping rule's measure."""

    def __init__(
        self,
        document: Document,
        sweep: Sweep,
        problem: Variant,
        case: Case,
        watched: Measure | None,
        tuning: TuningRule | None = None,
    ) -> None:
        choice = problem.choice
        assert isinstance(choice, ProblemChoice)
        self._document, self._choice, self.case, self._watched = document, choice, case, watched
        self._place: Place = problem.place
        self._seeds, self._limit = choice.seeds or sweep.seeds, choice.time_limit or sweep.time_limit
        self._stop, self._stop_identity = None, None
        if sweep.stop and watched:
            if case.front.union and watched.indicator.needs_front:
                message = f"the stopping rule needs a front, and {case.label} has none; give it one under front"
                raise document.error(("stop",), message)
            try:
                self._stop = stop = Stop(watched.given, sweep.stop.window, sweep.stop.threshold)
            except InputError as error:
                raise document.error(("stop", "indicator"), str(error)) from None
            self._stop_identity = [watched.id, stop.window, stop.threshold]
            if plain(oriented(watched.given, parts_of(case.problem).signs)) != plain(watched.given):
                self._stop_identity.append("own signs")  # the first release turned such a rule's points twice
        budgets = [(own.evaluations, own.generations) for own in (choice, tuning or sweep, sweep)]
        self.budget = next(filter(any, budgets), (None, None))
        if not any(self.budget):
            message = f"{case.label} has no budget; give evaluations or generations, here or for the whole sweep"
            raise document.error(self._place, message)
        if self._limit and sweep.timeout and sweep.timeout <= self._limit:
            message = "timeout would fail each run before time_limit can end it with its front; make it the longer one"
            raise document.error(("timeout",), message)

    def entrants(self, algorithms: Sequence[Variant]) -> list[Variant]:
        """Those that the problem does not skip, with the parameters that it sets."""
        choice, place = self._choice, self._place
        names = {variant.label: {variant.label, variant.choice.label or variant.entry.name} for variant in algorithms}
        for name in choice.skip:
            if not any(name in known for known in names.values()):
                message = f"no algorithm is labelled '{name}'; {suggestion(name, names)}"
                raise self._document.error((*place, "skip"), message)
        variants = with_overrides(self._document, algorithms, choice.algorithm_params, (*place, "algorithm_params"))
        return [variant for variant in variants if not names[variant.label].intersection(choice.skip)]

    def cell(self, variant: Variant, built: Algorithm, identity: Identity) -> Cell:
        case, stop, limit = self.case, self._stop, self._limit
        try:
            algorithm = fitted(built, case.problem)
            budget = budget_of(algorithm, case.problem, *self.budget)
            check_archive(case.archive, case.problem, budget)
            if stop and self._watched:  # which scores at least a window of each run's generations
                points = getattr(algorithm, "population", 0) or 100
                self._watched.indicator.check(case.problem.objectives, points, len(self._seeds) * stop.window)
            preparations = dict(algorithm.prepare(searched(case.problem)))
        except Exception as error:
            cause = SettingError(refusal(error), getattr(error, "parameter", ""))
            raise variant.error(self._document, cause, f"{variant.label} cannot take {case.label}: ") from error
        if dataclasses.is_dataclass(algorithm) and variant.ready is None:
            # The parameters as resolved for this problem, with points in the user's signs again.
            shown = oriented(algorithm, parts_of(case.problem).signs)
            resolved = {name: plain(getattr(shown, name)) for name in identity.params if hasattr(shown, name)}
            identity = dataclasses.replace(identity, params={**identity.params, **resolved})
        options = [own for own in (limit, case.archive and {"archive": case.archive}) if own]
        key = digest([identity.hashed, case.identity.hashed, budget, self._stop_identity, *options])
        keys = {name: preparation_key(work, identity) for name, work in preparations.items()}
        given = list(variant.spelled(variant.params)) if variant.ready is None else None
        work = algorithm, budget, stop, preparations, keys
        return Cell(key, variant.label, case, self._seeds, identity, *work, time_limit=limit, given=given)
