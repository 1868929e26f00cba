"""Whether a results folder holds all that its sweep has planned, as a copy must before the original goes."""

from moosweep._store.documents import IMPORTS, LEDGER, read_json
from moosweep._store.imports import read_imports
from moosweep._store.prepared import read_prepared
from moosweep._store.view import View
from moosweep._system.wording import counted


def gaps(view: View, missing_runs: int) -> list[str]:
    """What is lacking, in words. A failure that is recorded is no gap."""
    location = view.store.location
    read_imports(location)  # both raise if their file is damaged
    read_json(location, LEDGER)
    ran = [pair for pair in view.cells if len(view.runs_of(*pair))]
    prepared = {key for pair in ran for key in view.cells[pair].prepared.values()}
    planned = sum(len(view.runs_of(*pair)) * len(view.problems[pair[1]].scored_by) for pair in ran)
    scored = int(view.scores(True, ["rival"])["rival"].isna().sum()) + int(view.failures["indicator"].notna().sum())
    scored += len(view.scores(True, ["rival"], gaps=True))
    imported = any(cell.imported or cell.merged for cell in view.cells.values())
    counts = {
        "missing run": missing_runs,
        "missing score": planned - scored,
        "missing reference front": sum(view.reference(label) is None for label in {problem for _, problem in ran}),
        "missing preparation": sum(read_prepared(location, key) is None for key in prepared),
        "missing list of imports": int(imported and not location.has(IMPORTS)),
        "damaged file": len(view.store.damaged),
    }
    return [counted(count, noun) for noun, count in counts.items() if count > 0]
