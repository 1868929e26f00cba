"""COCO's archives: `%` starts a remark, and a row has a count of evaluations, the objectives and any variables."""

import re
from collections.abc import Sequence

from moosweep._core.errors import InputError
from moosweep._formats.options import NoPointsError
from moosweep._formats.table import Block, Table
from moosweep._formats.text.delimited import fill
from moosweep._formats.vocabulary import numbered_names
from moosweep._system.wording import counted

_HEADER = re.compile(r"%\s*f(unction)? eval\w*\s*\|\s*((?P<objectives>\d{1,4}) objectives)?")
_INSTANCE = re.compile(r"%\s*instance\s*=\s*\d+(.*\bname\s*=\s*(?P<name>[^\s,]+))?")
_SPENT = re.compile(r"%\s*evaluations\s*=\s*(\d{1,18})\b")


def recognises(head: Sequence[str]) -> bool:
    return any(_HEADER.match(line) or ((match := _INSTANCE.match(line)) and match["name"]) for line in head)


def read(source: str, lines: Sequence[str]) -> Table:
    table = Table(source, [], format="COCO's archive")
    rows: dict[int, str] = {}
    objectives = 2
    for number, line in enumerate(map(str.strip, lines), 1):
        if not line.startswith("%"):
            if line:
                rows[number] = line
        elif header := _HEADER.match(line) or _INSTANCE.match(line):
            if table.blocks[-1].start < len(rows):
                table.blocks.append(Block(len(rows)))
            if header.re is _INSTANCE:
                table.blocks[-1].labels = {"problem": header["name"]} if header["name"] else {}
            elif header["objectives"]:
                objectives = int(header["objectives"])
            else:
                raise NoPointsError(f"{source}: this is COCO's log of one value; the points are in archive/*.adat")
        elif spent := _SPENT.match(line):
            table.blocks[-1].evaluations = int(spent[1])
    fill(table, rows)
    width = len(table.columns)
    if width <= objectives:
        raise InputError(f"{table.place()}: {counted(width, 'value')} for a counter and {objectives} objectives")
    table.objectives, table.variables = list(range(1, objectives + 1)), list(range(objectives + 1, width))
    table.names = ["evaluations", *numbered_names(f=objectives, x=len(table.variables))]
    return table
