"""The list of the runs that came from other tools, and of the problems that only they bring."""

from typing import Any

from moosweep._store.documents import IMPORTS, Stored, read_record
from moosweep._store.location import Location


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


class Imports(Stored):
    problems: list[ImportedProblem]
    cells: list[ImportedCell]


def read_imports(location: Location | None) -> Imports:
    return (location and read_record(Imports, location, IMPORTS)) or Imports(problems=[], cells=[])
