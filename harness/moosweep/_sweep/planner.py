"""Check everything that can be checked before a run starts, and lay out the plan."""

import dataclasses
import functools
from collections import defaultdict
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from moosweep._core.errors import InputError
from moosweep._registry import registry
from moosweep._registry.ids.identity import planning
from moosweep._registry.ids.ledger import Ledger
from moosweep._registry.user_code import serving, uses
from moosweep._registry.user_code.files import PluginFile
from moosweep._store.imports import Imports, read_imports
from moosweep._store.location import Location
from moosweep._store.tuned import read_tuned
from moosweep._sweep.cases import Cases
from moosweep._sweep.cells import Conditions
from moosweep._sweep.document import Document, read_document
from moosweep._sweep.imported import Imported
from moosweep._sweep.overheads import overhead_notices
from moosweep._sweep.plan import Case, Cell, Measure, Plan, Tuning
from moosweep._sweep.record import read_ledger
from moosweep._sweep.schema import MOST_CELLS, MOST_RUNS, ProblemChoice, validated
from moosweep._sweep.suites import expanded
from moosweep._sweep.terms import planned_notices
from moosweep._sweep.tunings import BY_GENERATIONS, Tunings, with_params
from moosweep._sweep.variants import Variant, count, variants, with_overrides
from moosweep._system.digest import digest
from moosweep._system.wording import suggestion

Source = str | Path | Mapping[str, Any] | Document


def plan(
    source: Source, imports: Imports | None = None, ledger: Ledger | None = None, location: Location | None = None
) -> Plan:
    """Raises InputError with the place and the cause. Nothing is run and nothing is written.

    The outcomes of tunings are read from `location`.
    """
    if not isinstance(source, Document):
        source = read_document(Path(source)) if isinstance(source, str | Path) else Document(source)
    ledger = ledger or Ledger()
    with registry.layer(), planning(ledger, source.folder), serving.for_planning(), uses.recording() as used:
        checked = _Planner(source, imports or read_imports(None), ledger, location).plan()
    ledger.record_uses(used)
    return checked


def plan_for(source: Source, location: Location, rerun: Sequence[str] = ()) -> Plan:
    """The plan in a results folder, with its imports and its ids. Those that `rerun` labels get new ids."""
    imports = read_imports(location)
    checked = plan(source, imports, read_ledger(location), location)
    if not rerun:
        return checked
    ledger = read_ledger(location)
    for key in {key for label in rerun for key in _keys_of(label, checked)}:
        ledger.reruns[key] = ledger.reruns.get(key, 0) + 1
    return plan(source, imports, ledger, location)


def _keys_of(label: str, checked: Plan) -> set[str]:
    """A name stands for all its variants, where it is no label."""
    native = [cell for cell in checked.cells if cell.algorithm]
    native += [cell for tuning in checked.tunings for cell in tuning.cells if cell.case.label == label]
    parts: list[Cell | Case | Measure] = [*native, *(cell.case for cell in native)]
    parts += [measure for case in checked.cases for measure in case.measures]
    named = [part for part in parts if part.label == label] or [part for part in parts if part.identity.name == label]
    if named:
        tunings = [part.tuning for part in named if isinstance(part, Cell) and part.tuning]
        settled = [part for part in named if not (isinstance(part, Cell) and part.awaits_tuning)]
        return {part.identity.key for part in settled} | {tuning.rerun_key for tuning in tunings}
    if any(label in (cell.label, cell.case.label) for cell in checked.cells):
        raise InputError(f"--rerun: the runs of '{label}' were imported, so they cannot be made here")
    hint = suggestion(label, [part.label for part in parts])
    raise InputError(f"--rerun: no algorithm, problem or indicator of the sweep is labelled '{label}'; {hint}")


class _Planner:
    def __init__(self, document: Document, imports: Imports, ledger: Ledger, location: Location | None) -> None:
        self.document = document
        self.imports = imports
        self.ledger = ledger
        self.location = location
        self.sweep = validated(document)

    def plan(self) -> Plan:
        document, sweep = self.document, self.sweep
        plugins = self._plugins()
        problems = expanded(document, sweep.problems)
        self._check_size(problems.choices)
        algorithms = variants(document, "algorithm", sweep.algorithms, ("algorithms",))
        algorithms = with_overrides(document, algorithms, sweep.algorithm_params, ("algorithm_params",), yielding=True)
        indicators, rule, tuned_by = self._indicators()
        tunings = self._tunings(algorithms, tuned_by, rule)
        maker, cases, cells = Cases(document, sweep, indicators, rule), [], []
        for variant in variants(document, "problem", problems.choices, ("problems",), problems.places):
            conditions = Conditions(document, sweep, variant, *maker.of(variant))
            cases.append(conditions.case)
            cells += [self._cell(conditions, own, tunings.get(own.label)) for own in conditions.entrants(algorithms)]
        whole = Imported(document, maker, cases, cells)
        whole.add(self.imports)
        cases, cells = _finished(maker, whole)
        notices = [*maker.union_notices, *dict.fromkeys(problems.notices), *maker.notices]
        notices += planned_notices(cells) + overhead_notices(cells)
        name = sweep.name or (document.path.stem if document.path else "sweep")
        merged = {key: tuning for folder in self.imports.merged for key, tuning in folder.tunings.items()}
        return Plan(name, document, sweep, plugins, cases, cells, notices, self.ledger, merged)

    def _check_size(self, problems: Sequence[ProblemChoice]) -> None:
        sweep = self.sweep
        for section in ("algorithms", "problems"):
            if not getattr(sweep, section) and not (self.imports.cells or self.imports.merged):
                raise self.document.error((section,), f"list at least one of the {section}")
        cells = count(sweep.algorithms) * count(problems)
        runs = count(sweep.algorithms) * sum(count([entry]) * len(entry.seeds or sweep.seeds) for entry in problems)
        if runs > MOST_RUNS:
            raise self.document.error(("seeds",), f"{runs:,} runs are past the limit of {MOST_RUNS:,}; split the sweep")
        if max(cells, count(sweep.indicators) * count(problems)) > MOST_CELLS:
            message = (
                f"more than the limit of {MOST_CELLS:,} pairs of a problem with an algorithm or indicator; "
                "split the sweep"
            )
            raise self.document.error(("algorithms" if cells > MOST_CELLS else "indicators",), message)

    def _plugins(self) -> list[PluginFile]:
        registry.discover()
        plugins: dict[Path, PluginFile] = {}
        if self.sweep.plugins:
            serving.forget()
        for i, path in enumerate(self.sweep.plugins):
            try:
                plugin = PluginFile.read(self.document.folder / path.expanduser())
                if plugins.setdefault(plugin.path, plugin) is plugin:
                    plugin.load()
            except InputError as error:
                raise self.document.error(("plugins", i), str(error)) from None
        return list(plugins.values())

    def _indicators(self) -> tuple[list[Variant], Variant | None, Variant | None]:
        """The sweep's, the stopping rule's, and the tuning's, which may be one of the sweep's by its label."""
        document, sweep = self.document, self.sweep
        listed = variants(document, "indicator", sweep.indicators, ("indicators",))
        group, places = list(listed), {}
        for key, rule in (("stop", sweep.stop), ("tuning", sweep.tuning)):
            if not rule or not rule.indicator:
                continue
            bare = key == "tuning" and rule.indicator.model_fields_set == {"name"}
            if bare and (known := [i for i, own in enumerate(listed) if own.label == rule.indicator.name]):
                places[key] = known[0]
            elif rule.indicator.grid:
                raise document.error((key, "indicator", "grid"), f"{key} takes one indicator, so it has no grid")
            else:
                places[key] = len(group)
                group += variants(document, "indicator", [rule.indicator], (), [(key, "indicator")])
        group = with_overrides(document, group, sweep.indicator_params, ("indicator_params",), yielding=True)
        chosen = {key: group[place] for key, place in places.items()}
        return group[: len(listed)], chosen.get("stop"), chosen.get("tuning") or (group[0] if listed else None)

    def _tunings(self, algorithms: list[Variant], indicator: Variant | None, rule: Variant | None) -> dict[str, Tuning]:
        document, first = self.document, next((variant for variant in algorithms if variant.tune), None)
        if first is None:
            if self.sweep.tuning:
                raise document.error(("tuning",), "no algorithm has the key tune, so there is nothing to tune")
            return {}
        if not self.sweep.tuning:
            example = "tuning: {problems: [zdt1, zdt6], indicator: hv, runs: 1000}"
            raise document.error((*first.place, "tune"), f"say what to tune on, as in `{example}`")
        if indicator is None:
            raise document.error(("tuning",), "the sweep has no indicators, so give the tuning one under indicator")
        stored = functools.partial(read_tuned, self.location)
        return Tunings(document, self.sweep, indicator, rule, self.ledger, stored).of(algorithms)

    def _cell(self, conditions: Conditions, variant: Variant, tuning: Tuning | None) -> Cell:
        if tuning and "population" in tuning.space.parameters and conditions.budget[1]:
            raise self.document.error((*variant.place, "tune", "population"), BY_GENERATIONS)
        if tuning and tuning.tuned:
            variant = with_params(variant, tuning.space.params(tuning.tuned.values))
        try:
            cell = conditions.cell(variant, *variant.build(self.document))
        except InputError as error:
            if not (tuning and tuning.tuned and tuning.tuned.values):
                raise
            chosen = ", ".join(f"{name} = {value}" for name, value in tuning.tuned.params.items())
            raise InputError(f"{error}. Its tuning chose {chosen}; narrow the ranges, or skip it there") from error
        if tuning is None:
            return cell
        return dataclasses.replace(cell, tuning=tuning, id=cell.id if tuning.tuned else digest([tuning.key, cell.id]))


def _finished(maker: Cases, whole: Imported) -> tuple[list[Case], list[Cell]]:
    """The cells keep their order."""
    by_case = defaultdict(list)
    for cell in whole.cells:
        by_case[cell.case.label].append(cell)
    cases = {label: maker.finished(case, by_case[label]) for label, case in whole.cases.items()}
    return list(cases.values()), [dataclasses.replace(cell, case=cases[cell.case.label]) for cell in whole.cells]
