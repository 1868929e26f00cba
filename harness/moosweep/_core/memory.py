"""Refusing a run that cannot fit into memory."""

import contextlib
import functools
import math
import os
from collections.abc import Iterable

from moosweep._core.errors import InputError
from moosweep._system.cgroups import memory_limits

_OVERRIDE = "MOOSWEEP_MEMORY_GB"


@functools.cache
def _installed() -> float:
    """This machine's bytes of memory, or its container's."""
    sizes = [math.inf]
    with contextlib.suppress(AttributeError, OSError, ValueError):
        sizes.append(os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES"))
    return min([*sizes, *(limit for limit, _ in memory_limits())])


def free_memory() -> float:
    import psutil

    return float(min([psutil.virtual_memory().available, *(limit - used for limit, used in memory_limits())]))


def _stated() -> float | None:
    text = os.environ.get(_OVERRIDE)
    if not text:
        return None
    with contextlib.suppress(ValueError):
        if float(text) > 0:
            return float(text) * 1e9
    raise InputError(f"{_OVERRIDE} must be a number of gigabytes above 0, not '{text}'")


def _gigabytes(size: float) -> str:
    return f"{size / 1e9:,.0f} GB" if size >= 1e10 else f"{size / 1e9:.2g} GB"


def require_memory(arrays: Iterable[tuple[str, int]]) -> None:
    """`arrays` has the bytes of one run's large arrays, each with the parameters that it grows with."""
    sizes = sorted((size, parameters) for parameters, size in arrays)
    total, stated = sum(size for size, _ in sizes), _stated()
    limit = stated or _installed()
    if total > limit:
        room = f"{_OVERRIDE} allows" if stated else "this machine has"
        elsewhere = "" if stated else f", or set {_OVERRIDE} if the runs go to larger machines"
        raise InputError(
            f"one run needs about {_gigabytes(total)} of memory, and {room} {_gigabytes(limit)}; "
            f"lower {sizes[-1][1]}{elsewhere}"
        )
