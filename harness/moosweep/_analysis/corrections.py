"""The stored results that the installed code would no longer give, since it has been corrected."""

from moosweep._registry import registry
from moosweep._registry.entry import Kind
from moosweep._store.manifest import Manifest, Revision
from moosweep._system.wording import listed


def correction_notices(manifest: Manifest) -> list[str]:
    """One notice, or none. Only declared revisions can be compared without the sweep's files."""
    problems = manifest.problems
    parts: list[tuple[Kind, str, Revision]] = [
        *(("algorithm", cell.name, cell.revision) for cell in manifest.cells),
        *(("problem", problem.name, problem.revision) for problem in problems),
        *(("indicator", own.name, own.revision) for problem in problems for own in problem.indicators),
    ]
    kinds = {kind for kind, _, _ in parts}
    current = {(kind, entry.name): entry.revision for kind in kinds for entry in registry.active().entries(kind)}
    names = [name for kind, name, stored in parts if isinstance(stored, int) and stored < current.get((kind, name), 0)]
    if not names:
        return []
    return [f"These results predate a correction of {listed([*dict.fromkeys(names)], 30)}; run the sweep again"]
