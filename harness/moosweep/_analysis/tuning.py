"""What the tunings of a study chose, and what a reader must know of them."""

import json
from collections.abc import Iterator, Mapping
from typing import Any

from moosweep._analysis.names import Names
from moosweep._store.tuned import StoredTuning, Tuned
from moosweep._store.view import View
from moosweep._system.wording import counted, listed


def tunings_in(view: View) -> dict[str, StoredTuning]:
    """By an algorithm's label."""
    known = view.manifest.tunings
    return {label: known[cell.tuning] for (label, _), cell in view.cells.items() if cell.tuning in known}


def value_in_words(value: Any) -> str:
    if value is None:
        return "by the problem"
    return value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)


def params_in_words(params: Mapping[str, Any]) -> str:
    return ", ".join(f"{name} = {value_in_words(value)}" for name, value in params.items())


def choice_in_words(tuned: Tuned) -> str:
    return "the defaults won" if tuned.values is None else params_in_words(tuned.params)


def overlap_notices(view: View, problem: str | None, names: Names) -> list[str]:
    """Of the compared problems, or of just one, that an algorithm was tuned on."""
    groups: dict[tuple[str, str], list[str]] = {}
    for label, tuning in tunings_in(view).items():
        compared = [
            own for own in view.problems.values() if problem in (None, own.label) and (label, own.label) in view.cells
        ]
        keys, known = ({getattr(own, field) for own in tuning.problems.values()} for field in ("key", "name"))
        same = [own for own in compared if own.key in keys]
        akin = [own for own in compared if own.key not in keys and own.name in known and own.params]
        for how, group in (("", same), (" with other parameters", akin)):
            if group:
                where = listed((names.problems[own.label] for own in group), 12)
                groups.setdefault((where, how), []).append(names.algorithms[label])
    return [
        f"{listed(labels, 12)} {'was' if len(labels) == 1 else 'were'} tuned on {where}{how}, and the comparison uses "
        f"{'that problem' if ' and ' not in where else 'those problems'} too; the seeds differ, but the tuned settings "
        "are favoured there"
        for (where, how), labels in groups.items()
    ]


def tuning_notices(view: View) -> Iterator[str]:
    for label, tuning in tunings_in(view).items():
        if not (tuned := tuning.tuned):
            yield f"The tuning of {label} has not finished, and its runs wait for that"
            continue
        if tuned.failed:
            share = f"{tuned.failed:,} of the {counted(tuned.runs, 'run')}"
            yield f"{share} that tuned {label} failed and ranked last; the first: {tuned.first_failure}"
        if tuned.runs and tuned.problems < len(tuning.problems):
            share = f"{tuned.problems} of the {len(tuning.problems)} tuning problems"
            yield f"The settings for {label} were chosen on only {share}; give the tuning more runs"
        if tuned.runs and not tuned.told_apart:
            yield (
                f"All the candidates for {label} had the same {tuning.indicator} in every run, so its tuning kept the "
                "defaults; give the tuning problems a larger budget, or take another indicator"
            )
