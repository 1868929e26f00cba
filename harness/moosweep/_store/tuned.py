"""The stored records of tuning: what was asked for, and what it chose."""

from typing import Any

from moosweep._store.documents import Stored, read_rebuildable
from moosweep._store.location import Location


class StoredRace(Stored):
    """`blocks` counts its pairs of a problem and a seed, and `best` has the parameters of its winner."""

    candidates: int
    survivors: int
    blocks: int
    runs: int
    best: dict[str, Any]


class Tuned(Stored):
    """The outcome of a tuning.

    Attributes:
        values: for each tuned parameter, the number or the option's place; None where the defaults have won.
        params, defaults: the chosen values and those that the entry had, as JSON data.
        runs, failed: how many runs it made, and how many of them failed.
        candidates, refused: how many settings were raced, and how many the algorithm would not take.
        problems: on how many of the tuning's problems the winner has run.
        told_apart: whether any two candidates ever scored differently.
    """

    values: list[float] | None
    params: dict[str, Any]
    defaults: dict[str, Any]
    runs: int
    failed: int
    first_failure: str | None
    candidates: int
    refused: int
    first_refusal: str | None
    told_apart: bool
    problems: int
    races: list[StoredRace]


class TuningProblem(Stored):
    name: str
    key: str
    budget: int


class StoredTuning(Stored):
    """`space` has each parameter's range in words, and `problems` has them by their labels."""

    space: dict[str, str]
    problems: dict[str, TuningProblem]
    indicator: str
    runs: int
    first_seed: int
    tuned: Tuned | None


def tuned_file(key: str) -> str:
    return f"tuned/{key}.json"


def read_tuned(location: Location | None, key: str) -> Tuned | None:
    return read_rebuildable(Tuned, location, tuned_file(key)) if location else None
