"""The manifest: the resolved sweep, from which a results folder opens without any plug-in."""

from collections.abc import Sequence
from typing import Annotated, Any

from pydantic import BeforeValidator, Field

from moosweep._core.errors import InputError
from moosweep._store.documents import MANIFEST, NewerFormatError, Stored, read_record
from moosweep._store.location import Location
from moosweep._store.tuned import StoredTuning

_Flag = Annotated[bool, BeforeValidator(bool)]  # a plug-in's may be any value that is true or false
Revision = int | float | str  # a number that was declared, or a hash of the user's code


class StoredMeasure(Stored):
    """An indicator as it applies to one problem. A `joint` one needs the other runs on that problem."""

    label: str
    id: str
    name: str
    params: dict[str, Any]
    revision: Revision
    rerun: int = 0
    display: str = ""
    larger_is_better: _Flag
    joint: _Flag
    pairwise: _Flag
    best_known: bool = False  # whether it measures against a best-known front
    source: str = ""  # of a plug-in


class StoredFront(Stored):
    id: str
    description: str
    best_known: bool = False


class StoredProblem(Stored):
    label: str
    name: str
    params: dict[str, Any]
    revision: Revision
    rerun: int = 0
    display: str = ""
    objectives: list[str]
    maximise: list[_Flag]
    variables: int
    constrained: _Flag
    front: StoredFront
    indicators: list[StoredMeasure]
    space: dict[str, str] | None = None  # each named variable, in words
    on_failure: str = "raise"
    ideal: list[float] | None = None  # the problem's own, in its own signs
    nadir: list[float] | None = None
    source: str = ""
    key: str = ""  # of its name, revision and the parameters that ids name
    gap: StoredMeasure | None = None  # by which the runtimes of runs with an archive are measured

    @property
    def scored_by(self) -> list[StoredMeasure]:
        return [*self.indicators, *filter(None, [self.gap])]


class StoredCell(Stored):
    """An algorithm on a problem. `prepared` has the key of each preparation, and `imported` the ids of such runs."""

    id: str
    algorithm: str
    problem: str
    name: str
    params: dict[str, Any]
    revision: Revision
    rerun: int = 0
    display: str = ""
    budget: int
    population: int | None = None  # the first release has it among the parameters only
    stop: dict[str, int | float] | None
    seeds: int | list[int]
    prepared: dict[str, str]
    imported: list[str]
    time_limit: float | None = None
    archive: bool | int = False
    source: str = ""
    key: str = ""  # as a problem's, with the parameters as they were given and not as resolved
    given: list[str] | None = None  # the parameters that the sweep has set
    tuning: str = ""  # the key of the tuning that chooses its parameters
    merged: str = ""  # the name of the results folder that it came from, unless the sweep has it too

    @property
    def all_seeds(self) -> Sequence[int]:
        """A count stands for the seeds from 1."""
        return range(1, self.seeds + 1) if isinstance(self.seeds, int) else self.seeds


Registered = StoredCell | StoredProblem | StoredMeasure


class StoredSweep(Stored):
    """`data` is None for a sweep that holds Python objects."""

    data: Any
    folder: str
    text: str


class Provenance(Stored):
    since: str
    host: str
    system: str
    cpu: str
    cores: int | None
    versions: dict[str, str | None]


class Manifest(Stored):
    """`ids` names the ledger, which the first release did not keep. `earlier` marks a study that was displaced."""

    id: str
    name: str
    algorithms: list[str]
    problems: list[StoredProblem]
    cells: list[StoredCell]
    checkpoints: int
    notices: list[str]
    sweep: StoredSweep
    provenance: list[Provenance]
    ids: str = ""
    earlier: bool = False
    tunings: dict[str, StoredTuning] = Field(default_factory=dict)


def read_manifest(location: Location) -> Manifest:
    try:
        manifest = read_record(Manifest, location, MANIFEST)
    except NewerFormatError:
        raise
    except InputError as error:
        raise InputError(f"{error}; run the sweep again to restore it, which repeats no run") from None
    if manifest is None:
        raise InputError(f"there are no moosweep results in {location}")
    return manifest
