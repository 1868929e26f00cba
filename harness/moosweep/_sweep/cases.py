"""From a sweep's problems to cases: each with its front, and the indicators as they apply to it."""

import dataclasses
from collections import defaultdict
from collections.abc import Sequence

from moosweep._core.archive.gap import Gap
from moosweep._core.errors import InputError
from moosweep._core.indicator import Comparison, Indicator, applied_to
from moosweep._core.problem import Problem, parts_of
from moosweep._registry.ids.identity import Identity, plain
from moosweep._sweep.document import Document, Place
from moosweep._sweep.front_source import FrontSource, front_source
from moosweep._sweep.plan import Case, Cell, Measure
from moosweep._sweep.schema import ProblemChoice, Sweep
from moosweep._sweep.terms import population_of
from moosweep._sweep.variants import Variant, with_overrides
from moosweep._system.digest import digest
from moosweep._system.wording import listed

_USUAL_SIZE = 100  # of a set, where no population says more
_ARCHIVED = 3  # about one evaluation in so many stays in an archive, with many objectives
_GAP = Identity("hypervolume gap", {}, 1)


def _union_notice(labels: Sequence[str], known: bool, only: str) -> str:
    """`only` names the indicators that need a front, where the problems' own ideal and nadir do for the others."""
    one = len(labels) == 1
    unknown = "" if known else " has no known front, so it" if one else " have no known fronts, so each"
    subject = f"{'each of ' if known and not one else ''}{listed(labels, 20)}{unknown}"
    against = f"{f'by {only} ' if only else ''}against the non-dominated union of all its runs"
    return f"{subject} is scored {against}; those scores change as runs are added"


def set_size(cell: Cell) -> int:
    """What a run's result is cut to, or would be without an unbounded archive."""
    return (cell.archive is not True and cell.archive) or population_of(cell) or _USUAL_SIZE


class Cases:
    """`rule` is the stopping rule's indicator."""

    def __init__(self, document: Document, sweep: Sweep, indicators: Sequence[Variant], rule: Variant | None) -> None:
        self._document, self._sweep, self._indicators, self._rule = document, sweep, indicators, rule
        self.notices: list[str] = []
        self._against_union: dict[tuple[bool, str], list[str]] = defaultdict(list)  # by the notice's wording

    @property
    def union_notices(self) -> list[str]:
        return [_union_notice(labels, *kind) for kind, labels in self._against_union.items()]

    def of(self, variant: Variant) -> tuple[Case, Measure | None]:
        assert isinstance(variant.choice, ProblemChoice)
        return self.case(variant.label, *variant.build(self._document), variant.choice, variant.place)

    def case(
        self,
        label: str,
        problem: Problem,
        identity: Identity,
        choice: ProblemChoice,
        place: Place,
        front: FrontSource | None = None,
    ) -> tuple[Case, Measure | None]:
        """A problem with its front and measures, and the measure that the stopping rule watches."""
        document, sweep = self._document, self._sweep
        try:
            front = front or front_source(choice.front, problem, identity.hashed, document.folder)
        except InputError as error:
            raise document.error((*place, "front"), f"{label}: {error}") from None
        self.notices += [f"{label}: {notice}" for notice in front.notices]
        group = [*self._indicators, *filter(None, [self._rule])]
        group = with_overrides(document, group, choice.indicator_params, (*place, "indicator_params"))
        measures = [self._measure(variant, label, problem, front) for variant in group]
        watched = measures.pop() if self._rule else None
        if front.union and (needy := [measure.label for measure in measures if measure.indicator.needs_front]):
            self._against_union[problem.has_front, listed(needy, 20) if parts_of(problem).scale else ""].append(label)
        journal = sweep.journal if choice.journal is None else choice.journal
        archive = sweep.archive if choice.archive is None else choice.archive
        parallel = choice.parallel and not sweep.resources.gpus
        return Case(label, problem, identity, front, measures, journal, parallel, archive), watched

    def _measure(self, variant: Variant, label: str, problem: Problem, front: FrontSource) -> Measure:
        built, identity = variant.build(self._document)
        try:
            applied_to(built, problem).check(problem.objectives, 1, 1)
        except ValueError as error:
            raise variant.error(self._document, error, f"{variant.label} on {label}: ") from error
        return _applied(variant.label, built, identity, problem, front)

    def finished(self, case: Case, cells: Sequence[Cell], sets: int | None = None) -> Case:
        """With the measures fitted to the sets that these cells give, which are as many as `sets`, and checked."""
        size = max(map(set_size, cells), default=_USUAL_SIZE)
        points = max([size, *(cell.budget // _ARCHIVED for cell in cells if cell.archive is True)])
        sets = sets or sum(len(cell.seeds) * (1 if cell.imported else self._sweep.checkpoints) for cell in cells)
        measures = [_sized(measure, size, case) for measure in case.measures]
        for variant, measure in zip(self._indicators, measures, strict=True):
            try:
                measure.indicator.check(case.problem.objectives, points, sets)
            except ValueError as error:
                hint = ", or give archive a size" if points > size else ""
                raise variant.error(self._document, error, f"{measure.label} on {case.label}: ", hint) from error
            if measure.pairwise and len(cells) < 2:
                self.notices.append(f"{measure.label} compares algorithms, and {case.label} has only one so far")
        gap = _applied(_GAP.name, Gap(), _GAP, case.problem, case.front) if any(c.archive for c in cells) else None
        return dataclasses.replace(case, measures=measures, gap=gap)


def _applied(label: str, given: Indicator, identity: Identity, problem: Problem, front: FrontSource) -> Measure:
    indicator = applied_to(given, problem)
    joint = isinstance(indicator, Comparison) or (indicator.needs_front and front.union)
    scale = [plain(scale)] if (scale := parts_of(problem).scale) else []
    key = digest([identity.hashed, indicator.needs_front and front.id, *scale])
    return Measure(label, key, indicator, identity, joint, given)


def _sized(measure: Measure, size: int, case: Case) -> Measure:
    given, identity = measure.given, measure.identity
    if (sized := given.sized_for(size)) is given:
        return measure
    changed = {
        name: plain(getattr(sized, name))
        for name in identity.params
        if getattr(sized, name, None) is not getattr(given, name, None)
    } or {"set_size": size}
    identity = dataclasses.replace(identity, params={**identity.params, **changed})
    return _applied(measure.label, sized, identity, case.problem, case.front)
