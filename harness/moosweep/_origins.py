"""Whose code a module is: ours, an installed library's, or the user's."""

import functools
import importlib.metadata
import os
import sys
import sysconfig
from pathlib import Path

GROUP = "moosweep.plugins"
_BUILT_IN = ("moosweep", "moosweep_algorithms", "moosweep_indicators", "moosweep_problems")
_LIBRARY_FOLDERS = tuple({sysconfig.get_path(name) + os.sep for name in ("stdlib", "purelib", "platlib")})


@functools.cache
def entry_points() -> list[importlib.metadata.EntryPoint]:
    return sorted(importlib.metadata.entry_points(group=GROUP), key=lambda point: point.value)


def installed_packages() -> set[str]:
    """The import packages that hold plug-ins, whose code is versioned by declared revisions."""
    return {"moosweep", *(point.module.partition(".")[0] for point in entry_points())}


def is_built_in(module: str | None) -> bool:
    return (module or "").partition(".")[0] in _BUILT_IN


def is_library(module: str | None) -> bool:
    """Whether a module is installed, and so the same wherever the versions are."""
    if module is None or module == "__main__":
        return module is None
    if module.partition(".")[0] in installed_packages():
        return True
    file = getattr(sys.modules.get(module), "__file__", None)
    return module in sys.modules if file is None else is_library_file(file)


def is_library_file(file: str) -> bool:
    path = Path(file)
    if file.startswith(_LIBRARY_FOLDERS) or {"site-packages", "dist-packages"}.intersection(path.parts):
        return True
    return any(
        path.relative_to(folder).parts[:1] in _installed_in(folder) for folder in sys.path if _is_within(file, folder)
    )


def _is_within(file: str, folder: object) -> bool:
    return isinstance(folder, str) and bool(folder) and file.startswith(folder.rstrip(os.sep) + os.sep)


@functools.cache
def _installed_in(folder: str) -> set[tuple[str, ...]]:
    """What `pip install --target` has put into a folder."""
    records = Path(folder).glob("*.dist-info/RECORD")
    lines = (line for record in records for line in record.read_text(errors="replace").splitlines())
    return {(line.partition(",")[0].partition("/")[0],) for line in lines}
