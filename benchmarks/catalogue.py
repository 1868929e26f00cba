"""The built-in algorithms, each with the least that it needs to run."""

import moosweep
from moosweep._registry.registry import active

_ENTRIES = {entry.name: entry for entry in active().entries("algorithm") if entry.package == "moosweep_algorithms"}
ALGORITHMS = sorted(_ENTRIES)


def at_defaults(name, objectives, **params):
    """Those that need a preference get the middle of the unit cube."""
    if "preference" in _ENTRIES[name].parameters:
        params["preference"] = [0.5] * objectives
    return moosweep.algorithm(name, **params)
