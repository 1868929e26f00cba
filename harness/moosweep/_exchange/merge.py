"""Merging another results folder, run for run."""

import uuid
from collections.abc import Iterator, Sequence
from pathlib import PurePath

from moosweep._core.errors import InputError
from moosweep._exchange.copying import copy_files, copy_runs
from moosweep._exchange.importer import folders_document
from moosweep._scheduling.jobs import InProcess
from moosweep._stages.scoring import score_missing
from moosweep._stages.state import SweepState
from moosweep._store import earlier
from moosweep._store.documents import IMPORTS, LEDGER, MANIFEST, write_json
from moosweep._store.folder import Folder
from moosweep._store.imports import Imports, MergedFolder, packed_front, read_imports
from moosweep._store.location import Location
from moosweep._store.manifest import Manifest, StoredCell, read_manifest
from moosweep._store.parquet import Appender, Store
from moosweep._store.placement import Placement, placed
from moosweep._store.prepared import prepared_file
from moosweep._store.tuned import tuned_file
from moosweep._store.view import View, joint_file, reference_file
from moosweep._sweep.plan import Plan
from moosweep._sweep.planner import plan
from moosweep._sweep.record import manifest_of, read_ledger
from moosweep._sweep.succession import Succession
from moosweep._system.progress import Progress
from moosweep._system.wording import counted, listed

_APART = "has other settings or code than ours, so it is"


def merge(source: Location, location: Location, indicators: Sequence[str], progress: Progress) -> None:
    """The runs in the source's tables join those of `location`. It is only read, and none of its code is run."""
    theirs = View(Store(source), read_manifest(source))
    if _whereabouts(source) == _whereabouts(location):
        raise InputError(f"{source} cannot be merged into itself; give the other results folder as --out")
    theirs.store.verify()
    if theirs.store.damaged:
        raise InputError(f"{source}/{min(theirs.store.damaged)} is damaged; run its sweep again there, and then merge")
    earlier.changeable_manifest(location)
    _check_same_data(source, location)
    with location.lock(progress.say):
        merger = _Merger(theirs, location, progress)
        merger.appender.store.repair()
        if (previous := earlier.changeable_manifest(location)) is None:
            previous = merger.copy_study()
            if not indicators:
                return
        merger.join(previous, indicators)


def _whereabouts(location: Location) -> str:
    return str(location.path.resolve()) if isinstance(location, Folder) else location.shown


def _check_same_data(source: Location, location: Location) -> None:
    """A file that only the runs were seen to read is in no id, so two folders' runs can differ by it unseen."""
    ours = read_ledger(location)
    for theirs in (edition for group in read_ledger(source).editions.values() for edition in group):
        for own in ours.find(theirs.name, theirs.revision):
            if files := [name for name, known in own.read.items() if theirs.read.get(name, known) != known]:
                raise InputError(
                    f"the runs of {own.name} in {source} and in {location} have read different versions of "
                    f"{listed(files)}, so they cannot be merged; run one of the two again with the other's data"
                )


class _Merger:
    def __init__(self, theirs: View, location: Location, progress: Progress) -> None:
        self._theirs, self._location, self._progress = theirs, location, progress
        self.appender = Appender(Store(location))
        failures = theirs.failures[theirs.failures["indicator"].isna()]
        self._runs: dict[tuple[str, str], dict[int, str]] = {pair: {} for pair in theirs.cells}  # failed ones too
        for rows in (theirs.runs, failures):
            for algorithm, problem, seed, run in rows[["algorithm", "problem", "seed", "run_id"]].to_numpy():
                self._runs[algorithm, problem][int(seed)] = run

    def copy_study(self) -> Manifest:
        """Into a folder without results. The manifest comes last, so that a crash leaves none."""
        theirs, location = self._theirs, self._location
        manifest = theirs.manifest.model_copy(update={"id": uuid.uuid4().hex, "earlier": False})
        self._copy_tunings()
        copied = self._copy({pair: pair for pair in theirs.cells}, manifest)
        files = [name(label) for label in theirs.problems for name in (joint_file, reference_file)]
        copy_files(theirs.store.location, location, files)
        copy_files(theirs.location, location, [LEDGER])
        imports = read_imports(theirs.location)
        foreign = {run for cell in theirs.cells.values() for run in cell.imported}
        write_json(location, IMPORTS, _with(imports, self._addition(foreign)).to_json())
        write_json(location, MANIFEST, manifest.to_json())
        self._progress.say(f"Copied the study {manifest.name} from {theirs.location}, with {counted(copied, 'run')}")
        return manifest

    def join(self, previous: Manifest, indicators: Sequence[str]) -> None:
        location, say = self._location, self._progress.say
        ours, imports = View(self.appender.store, previous), read_imports(location)
        known = {*ours.runs["run_id"], *ours.failures["run_id"]}
        addition = self._addition(known)
        self._copy_tunings()

        def planned(imports: Imports) -> Plan:
            return plan(folders_document(previous, location, indicators), imports, read_ledger(location), location)

        try:
            before, obstacle = manifest_of(planned(imports), previous), None
        except InputError as error:
            if indicators:
                raise
            before, obstacle = previous, error
        found = placed(before.problems, before.cells, addition)
        if addition.to_json() not in [folder.to_json() for folder in imports.merged]:
            imports = _with(imports, addition)
        checked = None if obstacle else planned(imports)
        succession = checked and Succession(checked, location)
        manifest = succession.manifest if succession else _extended(previous, found, addition)
        others = [entry for entry in self._theirs.manifest.provenance if entry not in manifest.provenance]
        manifest.provenance = [*others, *manifest.provenance]
        copied = self._copy(found.labels, manifest)
        if succession:
            succession.keep_displaced()  # with its own imports
        write_json(location, IMPORTS, imports.to_json())
        there = len(set(self._theirs.runs["run_id"])) - copied
        already = f"; it had {there:,} more that were here already" if there else ""
        say(f"Merged {counted(copied, 'run')} from {self._theirs.location}{already}")
        for line in _renamed(found, before, addition):
            say(line)
        if checked and succession:
            succession.store()
            for line in succession.lines:
                say(line)
            score_missing(SweepState(checked, manifest, self.appender, InProcess(), self._progress))
            self.appender.flush()
        else:
            write_json(location, MANIFEST, manifest.to_json())
            say(
                f"This folder's sweep cannot be planned here ({obstacle}). Run it again to add any scores and "
                "problems that its tables still lack"
            )

    def _addition(self, known: set[str]) -> MergedFolder:
        """The source's study, with just the runs that are not `known`."""
        theirs, cells = self._theirs, list[StoredCell]()
        for pair, cell in theirs.cells.items():
            runs = {seed: run for seed, run in sorted(self._runs[pair].items()) if run not in known}
            update = {"seeds": list(runs), "imported": list(runs.values()) if cell.imported else []}
            cells += [cell.model_copy(update=update)] if runs or not cell.imported else []
        fronts = {}
        for label in dict.fromkeys(cell.problem for cell in cells if cell.seeds):
            if theirs.problems[label].front.id != "union" and (points := theirs.reference_front(label)) is not None:
                fronts[label] = packed_front(points)
        used = {cell.tuning for cell in cells}
        return MergedFolder(
            name=" ".join(PurePath(_whereabouts(theirs.location)).name.split()),
            problems=list(theirs.problems.values()),
            cells=cells,
            tunings={key: tuning for key, tuning in theirs.manifest.tunings.items() if key in used},
            fronts=fronts,
        )

    def _copy_tunings(self) -> None:
        for key, tuning in self._theirs.manifest.tunings.items():
            if tuning.tuned and not self._location.has(tuned_file(key)):
                write_json(self._location, tuned_file(key), tuning.tuned.to_json())

    def _copy(self, labels: dict[tuple[str, str], tuple[str, str]], manifest: Manifest) -> int:
        theirs = self._theirs
        prepared = {prepared_file(key) for cell in theirs.cells.values() for key in cell.prepared.values()}
        copy_files(theirs.location, self._location, prepared)
        runs = {run: labels[pair] for pair in reversed(labels) for run in self._runs[pair].values()}
        single = {own.id: own.label for problem in manifest.problems for own in problem.scored_by if not own.joint}
        return copy_runs(theirs, self.appender, runs, single)


def _with(imports: Imports, addition: MergedFolder) -> Imports:
    if not any(cell.seeds for cell in addition.cells):
        return imports
    return imports.model_copy(update={"merged": [*imports.merged, addition]})


def _extended(previous: Manifest, found: Placement, addition: MergedFolder) -> Manifest:
    """Without a plan, only the problems that the folder has already can take new runs."""
    cells = [cell for cell in found.cells if cell.problem in [problem.label for problem in previous.problems]]
    algorithms = list(dict.fromkeys([*previous.algorithms, *(cell.algorithm for cell in cells)]))
    tunings = addition.tunings | previous.tunings
    return previous.model_copy(update={"cells": cells, "algorithms": algorithms, "tunings": tunings})


def _renamed(found: Placement, before: Manifest, addition: MergedFolder) -> Iterator[str]:
    """What has another label here than in the source, and why."""
    new = [(cell.algorithm, cell.problem) for cell in addition.cells if cell.seeds]
    problems = {problem: found.problem_labels[problem] for _, problem in new}
    for theirs, ours in problems.items():
        if theirs != ours:
            why = "is the same as" if ours in [own.label for own in before.problems] else _APART
            yield f"Note: its problem {theirs} {why} {ours} here"
    groups: dict[tuple[str, str], list[str]] = {}
    for pair in new:
        if (label := found.labels[pair][0]) != pair[0]:
            groups.setdefault((pair[0], label), []).append(problems[pair[1]])
    for (theirs, ours), where in groups.items():
        why = _APART if ours.startswith(f"{theirs} (") else "is the same as"
        yield f"Note: its {theirs} on {listed(where)} {why} {ours} here"
