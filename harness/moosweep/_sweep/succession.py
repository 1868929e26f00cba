"""What a plan does to the study that a results folder holds: which results leave the tables, and why."""

import json
from collections import defaultdict
from collections.abc import Iterator, Mapping
from typing import Any

from moosweep._core.durations import in_words
from moosweep._registry.ids.identity import Identity
from moosweep._registry.ids.ledger import Ledger
from moosweep._store import earlier
from moosweep._store.documents import LEDGER, MANIFEST, read_rebuildable, write_json
from moosweep._store.frames import among
from moosweep._store.location import Location
from moosweep._store.manifest import Manifest, Registered, StoredCell, StoredProblem
from moosweep._store.parquet import Store
from moosweep._store.view import View
from moosweep._sweep.plan import Cell, Plan
from moosweep._sweep.record import manifest_of
from moosweep._sweep.terms import imported_notices
from moosweep._system.wording import counted, listed

_Params = Mapping[str, Any]


class Succession:
    """`lines` says it to the user, followed by the plan's notices. Nothing is written before `store`."""

    def __init__(self, plan: Plan, location: Location) -> None:
        self._plan, self._location = plan, location
        self._previous = read_rebuildable(Manifest, location, MANIFEST)
        self.manifest = manifest_of(plan, self._previous)
        self.lines: list[str] = []
        self._displaces = False
        if self._previous:
            if self._previous.earlier:
                raise earlier.unchangeable(location)
            self.lines = [*self._leaving_runs(self._previous), *self._leaving_scores(self._previous)]
            if self.lines:
                self._displaces = True
                place = earlier.place_for(location, self._previous)
                self.lines.append(f"The earlier study can still be opened, as {location.argument(place)}")
            self.lines += self._trusted(self._previous)
        notices = [*plan.notices, *imported_notices(plan.cells, self.manifest, location)]
        self.lines += [f"Note: {notice}" for notice in notices]

    def keep_displaced(self) -> None:
        """The first step of `store`, for a caller who has more to write before the rest."""
        if self._previous and self._displaces:
            earlier.keep(self._location, self._previous)
            self._displaces = False

    def store(self) -> None:
        """The caller holds the location's lock."""
        self.keep_displaced()
        store_ledger(self._plan.ledger, self._location)
        write_json(self._location, MANIFEST, self.manifest.to_json())

    def _leaving_runs(self, previous: Manifest) -> list[str]:
        planned = {(cell.id, str(cell.seeds), *cell.imported) for cell in self.manifest.cells}
        if all((cell.id, str(cell.seeds), *cell.imported) in planned for cell in previous.cells):
            return []
        before, after = (View(Store(self._location), manifest) for manifest in (previous, self.manifest))
        after.stored_runs = before.stored_runs
        leaving = before.runs[~among(before.runs["run_id"], after.runs["run_id"])]
        cells = {(cell.label, cell.case.label): cell for cell in self._plan.cells}
        groups: dict[tuple[bool, str], dict[tuple[str, str], int]] = defaultdict(dict)
        for (algorithm, problem), runs in leaving.groupby(["algorithm", "problem"], sort=False):
            pair = str(algorithm), str(problem)
            old, new = before.cells[pair], cells.get(pair)
            again = bool(new and new.id != old.id and len(after.runs_of(*pair)) < len(after.cells[pair].all_seeds))
            groups[again, self._cause(old, before.problems[pair[1]], new)][pair] = len(runs)
        return [
            f"{'To run again' if again else 'Leaving the tables'}: {_pairs(pairs)} "
            f"({counted(sum(pairs.values()), 'stored run')}), since {cause}"
            for (again, cause), pairs in groups.items()
        ]

    def _cause(self, old: StoredCell, problem: StoredProblem, new: Cell | None) -> str:
        if new is None or (new.merged and new.id != old.id):
            return "this sweep does not list them"
        if new.id == old.id:
            return "other runs were imported in their place" if new.imported else "this sweep does not list their seeds"
        causes = [
            *_differences(old, new.identity, self._plan.ledger),
            *_differences(problem, new.case.identity, self._plan.ledger),
        ]
        if new.awaits_tuning:
            return f"{new.label} is to be tuned{' again' * bool(old.tuning)}, and may get other settings"
        if old.archive != new.archive:
            then, now = (str(archive).lower() for archive in (old.archive, new.archive))
            causes.append(f"archive went from {then} to {now}")
        if old.budget != new.budget:
            causes.append(f"the budget went from {old.budget:,} to {new.budget:,} evaluations")
        if old.time_limit != new.time_limit:
            then, now = (in_words(limit) if limit else "none" for limit in (old.time_limit, new.time_limit))
            causes.append(f"the time limit went from {then} to {now}")
        return "; and ".join(causes) or "the stopping rule has changed"

    def _leaving_scores(self, previous: Manifest) -> list[str]:
        groups: dict[tuple[str, str, str], list[str]] = defaultdict(list)
        cases = {case.label: case for case in self._plan.cases}
        stored = {problem.label: problem for problem in self.manifest.problems}
        staying = {cell.id for cell in self._plan.cells}
        problems = {cell.problem for cell in previous.cells if cell.id in staying}
        for problem in previous.problems:
            if (label := problem.label) not in problems or label not in cases:
                continue
            measures = {measure.label: measure for measure in cases[label].measures}
            for old in problem.indicators:
                if old.id in (measure.id for measure in measures.values()):
                    continue
                if new := measures.get(old.label):
                    causes = _differences(old, new.identity, self._plan.ledger) or [_rebased(problem, stored[label])]
                    groups["To score again", old.label, "; and ".join(causes)].append(label)
                else:
                    groups["Leaving the tables", old.label, "this sweep does not list it"].append(label)
        if not self._location.sizes("scores"):
            return []
        return [f"{fate}: {name} on {listed(on)}, since {cause}" for (fate, name, cause), on in groups.items()]

    def _trusted(self, previous: Manifest) -> list[str]:
        """Format version 1 recorded a plug-in's file and the modules beside it, and no more."""
        ledger = self._plan.ledger
        records: list[Registered] = [*previous.cells, *previous.problems]
        stored = {(record.name, record.revision) for record in records}
        kept = [edition for edition in ledger.newly_adopted if (edition.name, edition.revision) in stored]
        unknown = sorted({name for edition in kept for name in ledger.in_use[edition].unrecorded})
        names = list(dict.fromkeys(edition.name for edition in kept if ledger.in_use[edition].unrecorded))
        if not names:
            return []
        return [
            f"The stored runs of {listed(names)} are kept, though they hold no record of {listed(unknown)}. "
            "If those runs are older than an edit to that, make them again with --rerun"
        ]


def store_ledger(ledger: Ledger, location: Location) -> None:
    if ledger.to_json() != Ledger().to_json():
        write_json(location, LEDGER, ledger.to_json())


def _pairs(pairs: Mapping[tuple[str, str], int]) -> str:
    """Such as 'a and b on p and q; c on p'."""
    problems: dict[str, list[str]] = defaultdict(list)
    for algorithm, problem in pairs:
        problems[algorithm].append(problem)
    algorithms: dict[str, list[str]] = defaultdict(list)
    for algorithm, own in problems.items():
        algorithms[listed(own, 6)].append(algorithm)
    return "; ".join(f"{listed(own, 30)} on {place}" for place, own in algorithms.items())


def _rebased(old: StoredProblem, new: StoredProblem) -> str:
    if (old.ideal, old.nadir) != (new.ideal, new.nadir):
        return "the problem's ideal or nadir has changed"
    return f"the {'best-known' if old.front.best_known and new.front.best_known else 'reference'} front has changed"


def _differences(old: Registered, new: Identity, ledger: Ledger) -> list[str]:
    if old.name != new.name:
        return [f"the label stands for {new.name} and no longer for {old.name}"]
    params = {key: value for key, value in new.params.items() if key in old.params or key not in new.unnamed}
    causes = [f"{key} of {new.name} went from {then} to {now}" for key, then, now in _changed(old.params, params)]
    if old.revision != new.revision:
        causes += _revised(old.revision, new, ledger) or ([] if causes else [f"the code of {new.name} has changed"])
    elif new.rerun > old.rerun:
        causes.append("--rerun asks for it")
    return causes


def _changed(old: _Params, new: _Params) -> Iterator[tuple[str, str, str]]:
    """The innermost parameters that differ, such as fitness.kappa, with their values then and now."""
    for key in {**old, **new}:
        then, now = old.get(key), new.get(key)
        if isinstance(then, Mapping) and isinstance(now, Mapping) and then.get("name") == now.get("name"):
            way = "" if key == "params" else f"{key}."
            yield from ((way + inner, was, became) for inner, was, became in _changed(then, now))
        elif then != now:
            yield key, _shown(old, key), _shown(new, key)


def _revised(old: Any, new: Identity, ledger: Ledger) -> list[str]:
    if isinstance(old, int) and isinstance(new.revision, int):
        clauses = [new.changes[number] for number in range(old + 1, new.revision + 1) if number in new.changes]
        verb = "was corrected" if old < new.revision else "is older here"
        return [f"{new.name} {verb} (revision {old} to {new.revision}){': ' * bool(clauses)}{'; '.join(clauses)}"]
    files, versions = [], []
    for name, then, now in ledger.changes(new.name, old, new.revision):
        if then and now and "." in now:  # a version, not a hash
            versions.append(f"{name} went from {then} to {now}")
        else:
            files.append(f"the {name[4:]} of {new.name}" if name.startswith("its ") else name)
    return [*versions, *([f"{listed(files)} {'has' if len(files) == 1 else 'have'} changed"] if files else [])]


def _shown(params: _Params, key: str) -> str:
    text = json.dumps(params[key], ensure_ascii=False) if key in params else "its default"
    return text if len(text) <= 40 else f"{text[:39]}…"
