"""What the name of a column says about it. Names come here as `table.folded` leaves them."""

import re
from collections.abc import Sequence

_OTHER_NAMES = {
    "algorithm": ("algo", "algorithm name", "algorithm_name"),
    "problem": ("problem name", "problem_name"),
    "seed": ("random seed", "random_seed"),
    "run": ("run id", "run_id", "rep", "repetition", "replicate"),
    "set": (),
}
RUN_KEYS = {name: key for key, others in _OTHER_NAMES.items() for name in (key, *others)}
GROUPING = re.compile(r"method|optimi[sz]er|solver|variant|config(uration)?|instance|experiment|gen(eration)?")
INDEX = re.compile(r"|index|id|idx|#|no\.?|nr\.?|row|unnamed: 0(\.\d+)?")
LABEL = re.compile(
    r"(design|solution|point|individual|candidate)([ _]?(id|name|no\.?))?|"
    r"name|label|(note|comment)s?|crowding([ _]distance)?"
)
COUNTER = re.compile(
    r"(function[ _])?eval(uation)?s?|n_?evals?|n?fes?|(n_)?gen|generation|iter(ation)?|trial|number|rank"
)
SUMMARY = re.compile(r"(grand )?(total|sum|mean|average|median|std|stdev):?")  # as the label of a row
VARIABLE = re.compile(r"(x|var|variable)[ _]?\d+")
CONSTRAINT = re.compile(r"(g|con|constr|constraint)[ _]?\d+|cv|(constraint[ _])?violation")
_OBJECTIVE = re.compile(r"(f|obj|objective|values)[ _.]?[(\[]?(\d{1,4})[)\]]?( ?[(\[].*[)\]])?")
_UNIT = re.compile(
    r"[(\[].*[)\]]|[-=:–%°$€£]+|units?|eur|usd|gbp|min|max|[kmµμncg]?(g|m|s|n|pa|w|wh|j|hz|v|l|t|h)[23²³]?(/\w+)?"
)


def numbered_objectives(names: Sequence[str]) -> list[tuple[int, int]]:
    """The number and the place of each column such as f0, F_1, obj2 or f3 (kg), if there are several of one kind."""
    matches = [(match, place) for place, name in enumerate(names) if (match := _OBJECTIVE.fullmatch(name))]
    for stem in ("f", "obj", "objective", "values"):
        found = sorted((int(match[2]), place) for match, place in matches if match[1] == stem)
        if len(found) > 1:
            return found
    return []


def own_names(names: Sequence[str]) -> tuple[str, ...]:
    """The names, unless they are only numbered, as f1 and f2 are."""
    numbered = all(re.fullmatch(r"(f|obj|objective|values|v|var|x|y)?[ _.]?\d+", name.lower()) for name in names)
    return () if numbered else tuple(names)


def numbered_names(**counts: int) -> list[str]:
    """x1, f1, f2 for x=1 and f=2: the header of a format that has none."""
    return [f"{letter}{i + 1}" for letter, count in counts.items() for i in range(count)]


def is_bookkeeping(name: str) -> bool:
    """Whether a column of this name tells rows or runs apart."""
    return bool(name) and (name in RUN_KEYS or any(kind.fullmatch(name) for kind in (INDEX, LABEL, COUNTER)))


def are_units(names: Sequence[str]) -> bool:
    filled = [name for name in names if name]
    return 2 * sum(any(map(_UNIT.fullmatch, (name, *name.split()))) for name in filled) >= len(filled)
