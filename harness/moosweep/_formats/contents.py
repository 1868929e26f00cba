"""What a read took from a file, and what it left out."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np

from moosweep._formats.options import DoubtError
from moosweep._formats.table import folded, printable
from moosweep._system.wording import counted, listed
from moosweep.compiled import Floats

_MOST_LISTED = 12
_MOST_FILES_APART = 12


@dataclass(frozen=True, eq=False)
class PointSet:
    F: Floats
    X: Floats | None = None
    keys: Mapping[str, str] = field(default_factory=dict)  # its cells in the columns algorithm, problem, seed, run, set
    labels: Mapping[str, str] = field(default_factory=dict)  # the algorithm and problem that its format names
    evaluations: int | None = None


@dataclass(frozen=True, eq=False)
class Contents:
    path: Path
    sets: Sequence[PointSet]
    columns: Sequence[str]  # those of the objectives, by name or else by number
    names: Sequence[str] = ()  # of the objectives, if the header gives them names of their own
    maximise: Sequence[bool] = ()  # if the file says that some objective is maximised
    format: str = ""
    left_out: Sequence[str] = ()
    remarks: Sequence[str] = ()
    remarks_on_sets: Sequence[str] = ()
    settled: frozenset[str] = frozenset()  # the options that answered a doubt
    chosen: bool = False  # whether the user chose the columns

    @property
    def points(self) -> Floats:
        return np.vstack([members.F for members in self.sets])

    def distinct(self, key: str) -> list[str]:
        """The different cells that its sets have under a key such as "problem", with "" for sets that lack it."""
        return list(dict.fromkeys(members.keys.get(key, "") for members in self.sets))

    def in_order(self, names: Sequence[str]) -> "Contents":
        """With its objectives in the order of these names, if they are its own."""
        order = placement(self.path, self.names, names, chosen=self.chosen)
        if order is None:
            return self
        return replace(
            self,
            sets=[replace(members, F=np.ascontiguousarray(members.F[:, order])) for members in self.sets],
            columns=[self.columns[place] for place in order],
            names=[self.names[place] for place in order],
            maximise=self.maximise and [self.maximise[place] for place in order],
        )

    def account(self) -> str:
        """How it was read, in words that files of one layout have in common."""
        maximised = [column for column, flag in zip(self.columns, self.maximise, strict=False) if flag]
        clauses = [
            f"the objectives are columns {in_words(self.columns)}" + (f" of {self.format}" if self.format else ""),
            *([f"the file says to maximise {in_words(maximised)}"] if maximised else []),
            *self.remarks,
            *self.remarks_on_sets,
            *([f"left out: {'; '.join(self.left_out)}"] if self.left_out else []),
        ]
        return "; ".join(clauses)


def placement(path: Path, own: Sequence[str], wanted: Sequence[str], chosen: bool) -> list[int] | None:
    """Where each wanted objective is among a file's own; None if they go by their order, as the user's `chosen` do."""
    keys, wanted_keys = list(map(folded, own)), list(map(folded, wanted))
    if keys == wanted_keys or all(key not in wanted_keys or wanted_keys.index(key) == i for i, key in enumerate(keys)):
        return None
    if sorted(keys) == sorted(wanted_keys) and len(set(keys)) == len(keys):
        return [keys.index(key) for key in wanted_keys]
    if chosen:
        return None
    raise DoubtError(
        f"{path}: its objectives are {in_words(own)}, and those expected are {in_words(wanted)}", "columns"
    )


def summaries(files: Sequence[Contents]) -> list[str]:
    """A line for each file, or among many files for each way in which they were read."""
    groups: dict[tuple[str, int], list[Contents]] = {}
    for place, contents in enumerate(files):
        groups.setdefault((contents.account(), place * (len(files) <= _MOST_FILES_APART)), []).append(contents)
    return [
        f"{group[0].path}{f' and {len(group) - 1:,} more' * (len(group) > 1)}: {_extent(group)}; {account}"
        for (account, _), group in groups.items()
    ]


def _extent(files: Sequence[Contents]) -> str:
    sets = [members for contents in files for members in contents.sets]
    return f"{counted(len(sets), 'set')}, {counted(sum(len(members.F) for members in sets), 'point')}"


def in_words(names: Sequence[str]) -> str:
    """Names from a file, listed for a message."""
    return listed(map(printable, names), _MOST_LISTED)


def first_of(notices: Iterable[str], noun: str) -> str:
    """One line for notices of one kind, each of which is about a `noun`."""
    first, *more = notices
    return f"{first} (and likewise {counted(len(more), f'more {noun}')})" if more else first


def with_noun(noun: str, names: Sequence[str]) -> str:
    """'sheet a', or 'sheets a and b'."""
    return f"{noun}{'s' * (len(names) > 1)} {in_words(names)}"
