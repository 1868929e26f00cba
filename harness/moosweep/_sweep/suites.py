"""From a sweep's problem entries to one entry a problem: `suite` stands for all the problems with a tag."""

import contextlib
from collections.abc import Iterator, Mapping, Sequence
from pathlib import PurePath
from typing import Any, NamedTuple

from moosweep._core.errors import InputError
from moosweep._registry import registry
from moosweep._registry.entry import Entry
from moosweep._registry.ids.identity import plain
from moosweep._registry.tags import has_tag, problems_tagged, suites
from moosweep._sweep.document import Document, Place
from moosweep._sweep.schema import ProblemChoice
from moosweep._system.digest import digest
from moosweep._system.wording import listed, suggestion

_NAME = "{name}"


class Expansion(NamedTuple):
    """A suite's problems have the place of its entry."""

    choices: list[ProblemChoice]
    places: list[Place]
    notices: list[str]


def expanded(document: Document, entries: Sequence[ProblemChoice], section: Place = ("problems",)) -> Expansion:
    """An entry of its own takes the place of a suite's problem, and a problem that two suites give alike comes once."""
    found = Expansion([], [], [])
    own = {_named(entry) for entry in entries if entry.suite is None} if any(e.suite for e in entries) else set()
    seen: set[str] = set()
    for i, entry in enumerate(entries):
        place, members, replaced = (*section, i), [entry], []
        if entry.suite is not None:
            members = []
            for member in _members(document, entry, place, found.notices):
                if _named(member) in own:
                    replaced.append(member.name)
                elif (whole := digest(plain(dict(member)))) not in seen:
                    seen.add(whole)
                    members.append(member)
        if replaced:
            found.notices.append(
                f"The suite {entry.suite} leaves out {listed(replaced, 20)}, which the sweep lists apart"
            )
        found.choices.extend(members)
        found.places.extend([place] * len(members))
    return found


def _named(choice: ProblemChoice) -> str | None:
    """Which problems an entry gives, and under which label; None for objects and for names that are refused later."""
    if isinstance(choice.name, str):
        with contextlib.suppress(InputError):
            return digest(
                plain([registry.active().find("problem", choice.name).name, choice.label, choice.params, choice.grid])
            )
    return None


def _members(document: Document, entry: ProblemChoice, place: Place, notices: list[str]) -> Iterator[ProblemChoice]:
    suite = str(entry.suite)
    if not (problems := problems_tagged(suite)):
        raise document.error((*place, "suite"), _unknown(suite))
    for hidden in registry.active().displaced("problem"):
        if has_tag(hidden, suite):
            message = f"a plug-in has taken the name of {hidden.name}, which the suite {suite} needs; rename it"
            raise document.error((*place, "suite"), message)
    if entry.label and _NAME not in entry.label:
        message = f"a suite's label needs {_NAME} for each problem's name, as in \"{_NAME} {entry.label}\""
        raise document.error((*place, "label"), message)
    if len(problems) > 1 and _is_one_front(entry.front, document):
        message = f'each problem of a suite needs its own front; put {_NAME} in the path, as in "fronts/{_NAME}.csv"'
        raise document.error((*place, "front"), message)
    for section, given in (("params", entry.params), ("grid", entry.grid)):
        for key in given:
            taking = [problem.name for problem in problems if problem.parameter_named(key)]
            if not taking:
                hint = suggestion(key, [name for problem in problems for name in problem.parameters])
                raise document.error((*place, section, key), f"no problem of the suite {suite} takes '{key}'; {hint}")
            if len(taking) < len(problems):
                only = f"the suite {suite}, {key} applies only to {listed(taking, 20)}"
                if f"{{{key}}}" in (entry.label or ""):
                    raise document.error((*place, "label"), f"in {only}, so the label cannot hold it")
                notices.append(f"In {only}")
    for problem in problems:
        own = {"params": _taken(entry.params, problem), "grid": _taken(entry.grid, problem)}
        filled = {"label": _filled(entry.label, problem.name), "front": _filled(entry.front, problem.name)}
        yield entry.model_copy(update={"suite": None, "name": problem.name, **own, **filled})


def _unknown(suite: str) -> str:
    with contextlib.suppress(InputError):
        return f"{registry.active().find('problem', suite).name} is one problem, so give it under name, not suite"
    return f"there is no suite '{suite}', since no problem has that tag; {suggestion(suite, suites(), likeness=0.7)}"


def _taken(given: Mapping[str, Any], problem: Entry) -> dict[str, Any]:
    return {key: value for key, value in given.items() if problem.parameter_named(key)}


def _is_one_front(front: Any, document: Document) -> bool:
    """Whether it is points or a single file, and not a size, a sample's name or the union."""
    front = front.get("file") if isinstance(front, Mapping) else front
    if isinstance(front, str | PurePath):
        return _NAME not in str(front) and bool(PurePath(front).suffix or (document.folder / front).is_file())
    return not (front is None or isinstance(front, int | float))


def _filled(value: Any, name: str) -> Any:
    if isinstance(value, Mapping):
        return {key: _filled(item, name) for key, item in value.items()}
    return str(value).replace(_NAME, name) if isinstance(value, str | PurePath) else value
