"""The MOEA Framework's result files, which Borg writes too.

`#` lines at the top describe the problem. An entry has `//key=value` lines, then a row for each solution with its
variables, its objectives and from version 5 its constraints, and ends with a `#` line.
"""

import itertools
import re
from collections.abc import Mapping, Sequence

from moosweep._core.errors import InputError
from moosweep._formats.cells import is_number
from moosweep._formats.feasibility import Rule, keep_feasible
from moosweep._formats.options import DoubtError, Options
from moosweep._formats.table import Block, Table
from moosweep._formats.text.delimited import fill
from moosweep._formats.vocabulary import numbered_names
from moosweep._system.wording import counted
from moosweep.compiled import Floats

_SETTING = re.compile(r"#\s*([\w.]+)\s*=\s*(.*)")
_RELATIONS = {
    "Equal": "==",
    "NotEqual": "!=",
    "LessThan": "<",
    "LessThanOrEqual": "<=",
    "GreaterThan": ">",
    "GreaterThanOrEqual": ">=",
}
_CONSTRAINT = re.compile(
    rf"(?:.*\.)?({'|'.join(_RELATIONS)})\((-?\d+\.?\d*(?:E-?\d+)?)(?:,\s*(\d+\.?\d*(?:E-?\d+)?))?\)"
)


def recognises(head: Sequence[str]) -> bool:
    """By its own kinds of line, above rows that have spaces between them and end in a number."""
    cells = next((line.split() for line in head if line.strip() and not line.startswith(("#", "//"))), ["0", "0"])
    spaced = len(cells) > 1 and is_number(cells[-1]) and not cells[0].endswith((",", ";"))
    return spaced and any(re.match(r"#\s*(NumberOf)?Objectives\s*=\s*\d+\s*$|//[\w.()+]+=", line) for line in head)


def read(source: str, lines: Sequence[str], options: Options) -> Table:
    table = Table(source, [], format="the MOEA Framework's results", blocks=[])
    settings: dict[str, str] = {}
    rows: dict[int, str] = {}
    closed = True
    for number, line in enumerate(map(str.strip, lines), 1):
        if line.startswith("#"):
            closed = True
            if setting := _SETTING.match(line):
                settings.setdefault(setting[1].removeprefix("NumberOf"), setting[2])
        elif line:
            is_property = line.startswith("//")
            if closed or (is_property and table.blocks[-1].start < len(rows)):
                labels = {"problem": settings["Problem"]} if settings.get("Problem") else {}
                table.blocks.append(Block(len(rows), labels))
            closed = False
            if not is_property:
                rows[number] = line
            elif spent := re.fullmatch(r"//\s*NFE\s*=\s*(\d{1,18})", line):
                table.blocks[-1].evaluations = int(spent[1])
        elif not closed and table.blocks[-1].start < len(rows):
            closed = True
    fill(table, rows)
    _lay_out(table, settings, options)
    spending = [block.evaluations or 0 for block in table.blocks]
    if len(spending) > 1 and all(0 < earlier < later for earlier, later in itertools.pairwise(spending)):
        table.remarks_on_sets.append("NFE rises from set to set, so they may be stages of one run")
    return table


def _lay_out(table: Table, settings: Mapping[str, str], options: Options) -> None:
    width = len(table.columns)
    variables, objectives, constraints = (
        int(text) if re.fullmatch("[0-9]{1,9}", text := settings.get(key, "")) else None
        for key in ("Variables", "Objectives", "Constraints")
    )
    objectives = objectives or options.count or (2 if width == 2 else None)
    if options.picks and variables is None:
        return
    if objectives is None or (variables is None and "Objectives" in settings and width > objectives):
        raise DoubtError(f"{table.place()}: the file does not say how many columns are variables", "columns")
    if width in (objectives, (variables or 0) + objectives):
        constraints = 0
    start = width - objectives - (constraints or 0)
    if start < 0 or (variables is not None and start not in (0, variables)):
        parts = f"{counted(variables or 0, 'variable')} and {counted(objectives, 'objective')}"
        raise InputError(f"{table.place()}: {counted(width, 'value')} for {parts}")
    table.variables, table.objectives = list(range(start)), list(range(start, start + objectives))
    table.names = numbered_names(x=start, f=objectives, g=constraints or 0)
    table.maximise = tuple("Maximize" in settings.get(f"Objective.{i + 1}.Definition", "") for i in range(objectives))
    if constraints:
        _drop_infeasible(table, settings, table.numbers(range(start + objectives, width), options))


def _drop_infeasible(table: Table, settings: Mapping[str, str], values: Floats) -> None:
    rules: list[Rule] = []
    for i, column in enumerate(values.T):
        rule = _CONSTRAINT.fullmatch(settings.get(f"Constraint.{i + 1}.Definition", "Equal(0.0)"))
        if rule is None:
            return
        column[abs(column - float(rule[2])) <= float(rule[3] or 0)] = float(rule[2])
        rules.append((_RELATIONS[rule[1]], float(rule[2])))
    keep_feasible(table, values, rules)
    table.constraints_applied = True
