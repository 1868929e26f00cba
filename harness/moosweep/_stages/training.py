"""One preparation on its own, outside any sweep."""

import json
from collections.abc import Sequence
from pathlib import Path

from moosweep._core.algorithm import Preparation
from moosweep._registry.ids.identity import preparation_key
from moosweep._registry.user_code.files import PluginFile
from moosweep._scheduling.batches import Failure
from moosweep._scheduling.interrupts import Interrupts
from moosweep._scheduling.scheduler import Scheduler
from moosweep._stages.preparing import prepare
from moosweep._store.folder import Folder
from moosweep._store.prepared import Prepared
from moosweep._system.progress import Progress


def train(
    preparation: Preparation, out: Path, plugins: Sequence[PluginFile], address: str | None, workers: int | None
) -> Prepared | None:
    """Write the result with its settings to `out`, and return it; or say why there is none."""
    progress = Progress()
    with Interrupts() as interrupts, Scheduler(address, workers, plugins, interrupts.check, progress.say) as scheduler:
        [record] = prepare({preparation_key(preparation): preparation}, scheduler, progress).values()
    if isinstance(record, Failure):
        progress.say(f"Error: {record.cause}")
        return None
    Folder(out.parent).write(out.name, json.dumps({**record.result, "settings": record.settings}, indent=1).encode())
    progress.say(f"Wrote {out}")
    return record
