"""Front files, read with their objectives in one order and scored set by set."""

import contextlib
import math
import re
import warnings
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from moosweep._core.errors import InputError, Notice
from moosweep._core.indicator import Comparison, Indicator
from moosweep._core.points import signs_of, without_dominated
from moosweep._core.problem import Problem
from moosweep._formats.contents import Contents, PointSet, first_of, in_words, summaries
from moosweep._formats.fronts import read_front
from moosweep._formats.options import Options, maximised_flags, on_command_line
from moosweep._formats.reader import read_together
from moosweep._formats.vocabulary import own_names
from moosweep.compiled import Floats


class ScoredFiles:
    """`objectives` is their count, where that is known, and `maximised` counts them from 1."""

    def __init__(
        self,
        paths: Sequence[Path],
        options: Options,
        *,
        front: Path | None,
        front_options: Options,
        problem: Problem | None,
        objectives: int | None,
        maximised: Sequence[int],
    ) -> None:
        self.problem, self.maximised = problem, maximised
        self.front: Contents | None = None
        self._notices: dict[str, dict[str, str]] = defaultdict(dict)  # by their wording, then by place
        expected: int | Sequence[str] | None = problem.names if problem else objectives
        if front:
            with on_command_line("front-"):
                self.front = _front(front, replace(front_options, objectives=expected), options)
            expected = self.front.names or len(self.front.columns)
        with on_command_line():
            self.files = []
            for result in read_together([(path, replace(options, objectives=expected)) for path in paths]):
                if isinstance(result, InputError):
                    raise result
                self.files.append(result)
            known: Sequence[str] = own_names(problem.names) if problem else ()
            names = known or next((file.names for file in self._all() if file.names), ())
            self.files = [file.in_order(names) for file in self.files]
        self.basis: Problem | Floats | None = problem
        if self.front:
            with on_command_line("front-"):
                self.front = self.front.in_order(names)
            count = len(self.front.columns)
            self.basis, notice = without_dominated(self.front.points, signs_of(self._flags(count) or False, count))
            self._note(str(front), notice)

    def account(self) -> list[str]:
        fronts = summaries([self.front]) if self.front else []
        return [*summaries(self.files), *(f"the front {line}" for line in fronts)]

    def notices(self) -> list[str]:
        """Those that differ only in their figures come once."""
        return [first_of(by_place.values(), "set") for by_place in self._notices.values()]

    def rows(self, name: str, indicator: Indicator) -> Iterator[dict[str, Any]]:
        indicator = indicator.sized_for(max((len(own.F) for file in self.files for own in file.sets), default=0))
        turns = [list(_turns(file.sets)) for file in self.files]
        rivals = defaultdict(list)
        for file, own in zip(self.files, turns, strict=True):
            for members, turn in zip(file.sets, own, strict=True):
                rivals[turn].append(members)
        for file, own in zip(self.files, turns, strict=True):
            problems = file.distinct("problem")
            if len(problems) > 1 and indicator.needs_front:
                self._note(str(file.path), f"the sets of {in_words(problems)} are all scored against one front")
            for number, (members, turn) in enumerate(zip(file.sets, own, strict=True), 1):
                others = [other.F for other in rivals[turn] if other is not members]
                value = self._value(indicator, members.F, others, f"{file.path}, set {number}")
                # Sets of one algorithm on one problem are told apart well enough by their number.
                keys = dict(members.keys) if members.keys.keys() & {"algorithm", "problem"} else {}
                yield {"file": str(file.path), **keys, "set": number, "indicator": name, "value": value}

    def _all(self) -> list[Contents]:
        return [*self.files, *([self.front] if self.front else [])]

    def _flags(self, objectives: int) -> list[bool] | None:
        """What is maximised: by the user's word, else by the files'. None leaves it to the problem."""
        if self.maximised:
            return maximised_flags(self.maximised, objectives)
        stated = {tuple(file.maximise): str(file.path) for file in self._all() if file.maximise}
        if stated and self.problem:
            stated.setdefault(self.problem.maximise, "the problem")
        if len(stated) > 1:
            raise InputError(f"{' and '.join(stated.values())} disagree on what is maximised; give --maximise")
        return next(map(list, stated), None)

    def _value(self, indicator: Indicator, F: Floats, others: Sequence[Floats], place: str) -> float | None:
        flags, rivals = self._flags(F.shape[1]), others if isinstance(indicator, Comparison) else ()
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", Notice)
            try:
                value = float(indicator(F, self.basis, maximise=flags, others=rivals))
            except ValueError as error:
                raise InputError(f"{place}: {error}") from None
        for notice in caught:
            self._note(place, str(notice.message))
        return value if math.isfinite(value) else None

    def _note(self, place: str, notice: str | None) -> None:
        if notice:
            worded = notice.replace("that maximise", "that --maximise")
            self._notices[re.sub(r"\d[\d,.]*", "", notice)].setdefault(place, f"{place}: {worded}")


def _turns(sets: Sequence[PointSet]) -> Iterator[tuple[str, int]]:
    """For each set, its problem if there are several, and its place among its algorithm's sets on that problem."""
    several = len({members.keys.get("problem") for members in sets}) > 1
    seen = Counter[tuple[str, str]]()
    for members in sets:
        problem = members.keys.get("problem", "") if several else ""
        seen[cell := members.keys.get("algorithm", ""), problem] += 1
        yield problem, seen[cell, problem]


def _front(path: Path, own: Options, runs: Options) -> Contents:
    """The names that pick the runs' columns pick the front's too, if it has them."""
    names = [pick for pick in runs.picks if isinstance(pick, str)]
    if len(names) == len(runs.picks) > 1 and own.count in (None, len(names)):
        with contextlib.suppress(InputError):  # they may be sheets or ranges
            return read_front(path, replace(own, objectives=names), runs=runs)
    return read_front(path, own, runs=runs)
