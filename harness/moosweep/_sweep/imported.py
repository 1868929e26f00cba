"""The cases and cells of runs that came from other tools and from other results folders."""

import contextlib
import dataclasses
from collections.abc import Sequence
from typing import Any, NoReturn

from moosweep._core.errors import InputError
from moosweep._core.problem import Problem
from moosweep._registry.ids.identity import Identity
from moosweep._store.imports import ImportedProblem, Imports, MergedFolder
from moosweep._store.manifest import StoredCell, StoredProblem
from moosweep._store.placement import placed
from moosweep._sweep.cases import Cases
from moosweep._sweep.document import Document
from moosweep._sweep.front_source import FrontSource, front_source
from moosweep._sweep.plan import Case, Cell
from moosweep._sweep.record import stored_cell, stored_problem
from moosweep._sweep.schema import ProblemChoice
from moosweep._sweep.variants import variants
from moosweep._system.digest import digest

_PLACE = ("problems",)


def _never_evaluated(X: Any) -> NoReturn:
    raise InputError("this problem is known only by its imported results")


class Imported:
    """Adds to the sweep's own `cases` and `cells`."""

    def __init__(self, document: Document, maker: Cases, cases: Sequence[Case], cells: Sequence[Cell]) -> None:
        self._document, self._maker = document, maker
        self.cases, self.cells = {case.label: case for case in cases}, list(cells)

    def add(self, imports: Imports) -> None:
        for problem in imports.problems:
            if problem.label not in self.cases:
                self.cases[problem.label] = self._foreign_case(problem)
        # Other tools' runs may have been imported onto a problem that only another folder has brought.
        waiting = list(imports.cells)
        for folder in (None, *imports.merged):
            if folder:
                self._merge(folder)
            for record in [record for record in waiting if record.problem in self.cases]:
                waiting.remove(record)
                self._add_foreign(
                    record.algorithm, self.cases[record.problem], record.id, record.objectives, record.runs
                )

    def _built(self, name: str, params: dict[str, Any]) -> tuple[Problem, Identity]:
        [variant] = variants(self._document, "problem", [ProblemChoice(name=name, params=params)], _PLACE)
        return variant.build(self._document)

    def _foreign_case(self, record: ImportedProblem) -> Case:
        if record.name:
            problem, identity = self._built(record.name, record.params)
        else:
            problem = Problem(_never_evaluated, [0], [1], record.objectives, maximise=record.maximise)
            identity = Identity(record.label, {}, "imported")
        choice = ProblemChoice(name=record.label, front=record.front)
        return self._maker.case(record.label, problem, identity, choice, _PLACE)[0]

    def _add_foreign(self, label: str, case: Case, key: str, objectives: int, runs: dict[int, str]) -> None:
        if any((cell.label, cell.case.label) == (label, case.label) for cell in self.cells):
            message = f"the label '{label}' is used by both the sweep and imported runs on {case.label}; change one"
            raise self._document.error(("algorithms",), message)
        if objectives != case.problem.objectives:
            theirs = f"the imported runs of {label} have {objectives}"
            raise self._document.error(_PLACE, f"{case.label} has {case.problem.objectives} objectives, and {theirs}")
        runs = dict(sorted(runs.items()))
        self.cells.append(Cell(key, label, case, list(runs), Identity("imported", {}, ""), imported=runs))

    def _merge(self, folder: MergedFolder) -> None:
        before = list(map(stored_cell, self.cells))
        found = placed(list(map(stored_problem, self.cases.values())), before, folder)
        for theirs in folder.problems:
            if (label := found.problem_labels.get(theirs.label)) and label not in self.cases:
                self.cases[label] = self._merged_case(label, theirs, folder)
        for i, record in enumerate(found.cells):
            if i >= len(before):
                case = self.cases[record.problem]
                self.cells.append(Cell(record.id, record.algorithm, case, [], _identity(record), merged=record))
            elif record is before[i]:
                continue
            runs = dict(zip(record.all_seeds, record.imported, strict=False))
            cell = self.cells[i]
            self.cells[i] = dataclasses.replace(cell, seeds=record.all_seeds, imported=runs, budget=record.budget)

    def _merged_case(self, label: str, record: StoredProblem, folder: MergedFolder) -> Case:
        """An installed problem is built here. Any other is known by its record, and none of its code is run."""
        choice, identity = ProblemChoice(name=label), _identity(record)
        with contextlib.suppress(InputError):
            if isinstance(record.revision, int):
                problem, own = self._built(record.name, record.params)
                usual = front_source(None, problem, own.hashed, self._document.folder)
                if (own.revision, usual.id) == (record.revision, record.front.id):
                    case = self._maker.case(label, problem, own, choice, _PLACE)[0]
                    return dataclasses.replace(case, identity=identity, merged=record)
        bounds = [0] * record.variables, [1] * record.variables
        scale: dict[str, Any] = {"ideal": record.ideal, "nadir": record.nadir}
        problem = Problem(_never_evaluated, *bounds, record.objectives, maximise=record.maximise, **scale)
        front = None
        if (points := folder.front(record)) is not None:
            key, words = digest(folder.fronts[record.label]), record.front.description
            front = FrontSource(key, words, points=points, best_known=record.front.best_known)
        return dataclasses.replace(self._maker.case(label, problem, identity, choice, _PLACE, front)[0], merged=record)


def _identity(record: StoredCell | StoredProblem) -> Identity:
    revision = record.revision if isinstance(record.revision, str) else int(record.revision)
    return Identity(record.name, record.params, revision, key=record.key, rerun=record.rerun)
