"""How many cores this process may use."""

import os

from moosweep._system.cgroups import cpu_quotas


def available_cores() -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return max(int(min([cores, *cpu_quotas()])), 1)
