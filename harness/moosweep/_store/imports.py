"""The list of the runs that came from other tools and other results folders, and of the problems that they bring."""

import base64
from typing import Any

import numpy as np
from pydantic import Field

from moosweep._store.documents import IMPORTS, Stored, read_record
from moosweep._store.location import Location
from moosweep._store.manifest import StoredCell, StoredProblem
from moosweep._store.tuned import StoredTuning
from moosweep.compiled import Floats


class ImportedProblem(Stored):
    """`name` is that of the registered problem which the label stands for, if there is one."""

    label: str
    name: str | None
    params: dict[str, Any]
    objectives: int | list[str]
    maximise: list[bool]
    front: list[list[float]] | None


class ImportedCell(Stored):
    """`runs` has the id of each seed's run."""

    id: str
    algorithm: str
    problem: str
    objectives: int
    runs: dict[int, str]


class MergedFolder(Stored):
    """What another results folder has added. Each cell has just the seeds that were new here, which may be none.

    `fronts` has the problems' fixed fronts by label, as little-endian doubles in Base64, row after row.
    """

    name: str
    problems: list[StoredProblem]
    cells: list[StoredCell]
    tunings: dict[str, StoredTuning]
    fronts: dict[str, str]

    def front(self, problem: StoredProblem) -> Floats | None:
        if problem.label not in self.fronts:
            return None
        values = np.frombuffer(base64.b64decode(self.fronts[problem.label]), "<f8")
        return values.reshape(-1, len(problem.objectives)).copy()


def packed_front(points: Floats) -> str:
    return base64.b64encode(points.astype("<f8").tobytes()).decode()


class Imports(Stored):
    problems: list[ImportedProblem]
    cells: list[ImportedCell]
    merged: list[MergedFolder] = Field(default_factory=list)


def read_imports(location: Location | None) -> Imports:
    return (location and read_record(Imports, location, IMPORTS)) or Imports(problems=[], cells=[])
