"""The stored results of algorithms' offline work."""

from typing import Any

from moosweep._store.documents import Stored, read_rebuildable
from moosweep._store.location import Location


class Prepared(Stored):
    """`nodes` counts the shards that each node did, and `result` is what the preparation's `combine` returned."""

    name: str
    settings: Any
    nodes: dict[str, int]
    result: Any


def prepared_file(key: str) -> str:
    return f"prepared/{key}.json"


def read_prepared(location: Location, key: str) -> Prepared | None:
    return read_rebuildable(Prepared, location, prepared_file(key))
