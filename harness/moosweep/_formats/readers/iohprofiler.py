"""IOHprofiler's .dat files: each run has its own header, the first column counts evaluations, and raw_y is f1."""

import json
import re
from pathlib import Path

from moosweep._core.errors import InputError
from moosweep._formats import vocabulary
from moosweep._formats.encoding import read_text
from moosweep._formats.options import DoubtError, NoPointsError, Options
from moosweep._formats.packing import plain_name
from moosweep._formats.table import Table


def recognises(table: Table) -> bool:
    return table.keys[:2] in (["evaluations", "raw_y"], ["function evaluation", "current f(x)"])


def annotate(table: Table, path: Path, options: Options) -> None:
    table.format = "IOHprofiler's log"
    labels = _labels(path)
    for block in table.blocks:
        block.labels = labels
    keys = table.keys
    further = sorted((int(key[1:]), column) for column, key in enumerate(keys) if re.fullmatch("[fy][0-9]{1,4}", key))
    if further:
        table.objectives = [1] * (further[0][0] == 2) + [column for _, column in further]
    elif not options.picks and not (options.names and {name.casefold() for name in options.names} <= set(keys)):
        cause = f"{table.source}: this log of IOHprofiler's has one objective, and no F2"
        others = [key for key in keys[2:] if not vocabulary.VARIABLE.fullmatch(key)]
        raise DoubtError(cause, "columns") if others else NoPointsError(cause)


def _labels(path: Path) -> dict[str, str]:
    """The algorithm and the problem, from the index that lists this file. It lies in the folder above, or beside it."""
    path = plain_name(path.absolute())
    for folder in path.parents[:2]:
        found = []
        for index in sorted(folder.glob("IOHprofiler_*.json")):
            try:
                data = json.loads(read_text(index))
                paths = [Path(scenario["path"]) for scenario in data["scenarios"]]
                if any(folder / own == path or folder / own.name == path for own in paths):
                    found.append({"algorithm": str(data["algorithm"]["name"]), "problem": str(data["function_name"])})
            except (InputError, ValueError, LookupError, TypeError, RecursionError):
                continue
        if len(found) == 1:
            return found[0]
    return {}
