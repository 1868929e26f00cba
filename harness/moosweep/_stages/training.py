"""One preparation on its own, outside any sweep."""

import json
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from moosweep._core.algorithm import Preparation
from moosweep._registry.ids.identity import preparation_key
from moosweep._registry.user_code.files import PluginFile
from moosweep._scheduling.batches import Failure
from moosweep._scheduling.interrupts import Interrupts
from moosweep._scheduling.ray.submitted import lasting
from moosweep._scheduling.scheduler import Scheduler
from moosweep._stages.preparing import prepare
from moosweep._store.location import Folder
from moosweep._system.progress import Progress
from moosweep._tracking.backend.target import Target


def train(
    preparation: Preparation,
    out: Path,
    plugins: Sequence[PluginFile],
    address: str | None,
    workers: int | None,
    tracking_uri: str | None,
) -> dict[str, Any] | None:
    """Write the result with its settings to `out`, and return it; or say why there is none."""
    progress = Progress()
    key = preparation_key(preparation)
    out = Path(lasting(out))
    folder = Folder(out.parent)
    target = Target.chosen(folder, tracking_uri)
    with Interrupts() as interrupts, Scheduler(address, workers, plugins, interrupts.check, progress.say) as scheduler:
        record = prepare({key: preparation}, scheduler, progress)[key]
    if isinstance(record, Failure):
        progress.say(f"Error: {record.cause}")
        return None
    result: dict[str, Any] = {**record["result"], "settings": record["settings"]}
    folder.write(out.name, json.dumps(result, indent=1).encode())
    progress.say(f"Wrote {out}")
    if target.given:
        from moosweep._tracking.backend.client import TrackingError, connected
        from moosweep._tracking.backend.experiment import Experiment
        from moosweep._tracking.records import preparation_record

        try:
            with connected(target) as client:
                experiment = Experiment(client, target, "training", "training")
                experiment.put(preparation_record(key, record))
                experiment.remove_twins()
        except TrackingError as error:
            progress.say(f"Warning: the rounds were not logged. {error}")
    return result
