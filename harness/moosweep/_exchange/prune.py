"""Finding what no table of a results folder uses, and deleting it."""

import collections
import contextlib
import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc

from moosweep._store import earlier
from moosweep._store.documents import IMPORTS, LEDGER, MANIFEST
from moosweep._store.folder import Folder
from moosweep._store.frames import is_in
from moosweep._store.imports import read_imports
from moosweep._store.location import Location
from moosweep._store.manifest import StoredCell, read_manifest
from moosweep._store.parquet import Store
from moosweep._store.prepared import prepared_file
from moosweep._store.tuned import tuned_file
from moosweep._store.view import View, joint_file, reference_file
from moosweep._sweep.plan import run_id

Used = Callable[[Any], Any]  # from stored rows to a flag for each
# Only files of these names are deleted, so that one which the user has put there stays.
_HASHED = r"[0-9a-f]{16}\.(parquet|json)"
_OF_A_STUDY = rf"earlier/\d+/({MANIFEST}|{IMPORTS}|{LEDGER}|\w+/(joint-)?{_HASHED})"
_COLUMNS = {
    "runs": ["run_id"],
    "scores": ["run_id", "indicator_id"],
    "failures": ["run_id"],
    "journal": ["run_id", "simulation", "problem"],
    "trials": ["tuning"],
}


@dataclass
class Unused:
    """What no table uses.

    Attributes:
        rows: by dataset, how many there are of each algorithm and problem.
        parts: the files that hold some of them, by dataset.
        files: those that go whole, by their folder. An earlier study's manifest comes before its other files.
        studies: each earlier study's place and name.
        size: in bytes, about.
    """

    rows: dict[str, collections.Counter[tuple[str, str]]] = field(default_factory=dict)
    parts: dict[str, list[str]] = field(default_factory=dict)
    files: dict[str, list[str]] = field(default_factory=dict)
    studies: list[tuple[str, str]] = field(default_factory=list)
    size: float = 0.0

    def __bool__(self) -> bool:
        return any([*self.parts.values(), *self.files.values()])


def _ids(cell: StoredCell) -> Iterable[str]:
    return cell.imported or (run_id(cell.id, seed) for seed in cell.all_seeds)


class Pruner:
    """Imported runs stay even if they wait for the sweep's next run to enter its tables."""

    def __init__(self, location: Location) -> None:
        manifest = read_manifest(location)
        if manifest.earlier:
            raise earlier.unchangeable(location)
        self._location, self._store = location, Store(location)
        self._view, imports = View(self._store, manifest), read_imports(location)
        merged = [cell for folder in imports.merged for cell in folder.cells if cell.seeds]
        self._cells = [*manifest.cells, *merged]
        self._imported = [run for cell in imports.cells for run in cell.runs.values()]
        self._imported += [run for cell in merged for run in _ids(cell)]
        self._used = self._tests()

    def _tests(self) -> dict[str, Used]:
        view = self._view
        runs = pa.array([*view.runs["run_id"], *self._imported], pa.string())
        scored = [
            run + measure.id
            for label, problem in view.problems.items()
            for run in view.runs_on(label)["run_id"]
            for measure in problem.scored_by
        ]
        scores, failed = pa.array(scored, pa.string()), {*view.failures["run_id"], *self._imported}
        return {
            "scores": lambda rows: is_in(pc.binary_join_element_wise(rows["run_id"], rows["indicator_id"], ""), scores),
            "runs": lambda rows: is_in(rows["run_id"], runs),
            "failures": lambda rows: is_in(rows["run_id"], failed),
            "journal": self._journal_test(),
            "trials": lambda rows: is_in(rows["tuning"], view.manifest.tunings),
        }

    def _journal_test(self) -> Used:
        """An evaluation stays while a run of the sweep may still reuse it, whichever run has paid for it."""
        view, parts = self._view, self._store.parts("journal", ["run_id", "simulation"], _distinct)
        planned = {run for cell in self._cells for run in _ids(cell)} if parts else set()
        pairs = (row.values() for rows, _ in parts.values() for row in rows.to_pylist())
        current = {simulation for run, simulation in pairs if run in planned}
        unfinished = {pair[1] for pair, cell in view.cells.items() if len(view.runs_of(*pair)) < len(cell.all_seeds)}
        return lambda rows: pc.or_(is_in(rows["simulation"], current), is_in(rows["problem"], unfinished))

    def unused(self) -> Unused:
        found, location = Unused(), self._location
        found.studies = [(place, manifest.name) for place, manifest in earlier.kept(location)]
        for kind, sizes in self._whole_files():
            found.files[kind] = sorted(sizes, key=lambda name: not name.endswith(MANIFEST))
            found.size += sum(sizes.values())
        for dataset, used in self._used.items():
            columns, sizes = list(dict.fromkeys(["algorithm", "problem", *_COLUMNS[dataset]])), location.sizes(dataset)

            def summed(rows: Any, used: Used = used) -> tuple[int, Any]:
                stale = rows.filter(pc.invert(used(rows)))
                return len(rows), stale.group_by(["algorithm", "problem"]).aggregate([([], "count_all")]).to_pylist()

            found.rows[dataset], found.parts[dataset] = collections.Counter(), []
            for name, ((total, groups), _) in self._store.parts(dataset, columns, summed).items():
                if groups and "/joint-" not in name:
                    counts = {(group["algorithm"], group["problem"]): group["count_all"] for group in groups}
                    found.rows[dataset].update(counts)
                    found.parts[dataset].append(name)
                    found.size += sizes.get(name, 0) * sum(counts.values()) / total
        return found

    def _whole_files(self) -> Iterator[tuple[str, dict[str, int]]]:
        view, location = self._view, self._location
        joint = [label for label, problem in view.problems.items() if any(own.joint for own in problem.scored_by)]
        sizes = {name: size for folder in self._earlier_folders() for name, size in location.sizes(folder).items()}
        yield "earlier", {name: size for name, size in sizes.items() if re.fullmatch(_OF_A_STUDY, name)}
        for start, used in (
            ("scores/joint-", map(joint_file, joint)),
            ("references/", map(reference_file, view.problems)),
            ("prepared/", (prepared_file(key) for own in self._cells for key in own.prepared.values())),
            ("tuned/", map(tuned_file, view.manifest.tunings)),
        ):
            sizes, kept = location.sizes(folder := start.partition("/")[0]), set(used)
            yield folder, {name: sizes[name] for name in sizes.keys() - kept if re.fullmatch(start + _HASHED, name)}

    def _earlier_folders(self) -> list[str]:
        places = [f"earlier/{name}" for name in self._location.subfolders("earlier") if name.isdecimal()]
        return [f"{place}{inner}" for place in places for inner in ("/prepared", "/references", "/scores", "")]

    def delete(self, unused: Unused) -> None:
        """The caller holds the lock. After a crash at any point the tables are as before, and no row is there twice."""
        for names in unused.files.values():
            for name in names:
                self._location.delete(name)
        for dataset, names in unused.parts.items():
            for name in names:
                if part := self._store.read(name):
                    if len(kept := part[0].filter(self._used[dataset](part[0]))):
                        self._store.append(dataset, kept, replaces=[name])
                    self._location.delete(name)
        if isinstance(self._location, Folder):
            for folder in [*self._earlier_folders(), "earlier"]:
                with contextlib.suppress(OSError):
                    (self._location.path / folder).rmdir()


def _distinct(rows: Any) -> Any:
    return rows.group_by(rows.column_names).aggregate([]).select(rows.column_names)
