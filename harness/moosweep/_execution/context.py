"""What a worker must share with the driver: the installed code, and the sweep's plug-in files."""

import functools
import hashlib
import importlib.metadata
import importlib.util
import sys
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from moosweep._plugins import registry
from moosweep._plugins.files import PluginFile


@dataclass(frozen=True)
class Context:
    """What a worker needs before it can unpickle any work of one sweep."""

    key: str
    plugins: Sequence[PluginFile]
    paths: Sequence[str]
    code: dict[str, str]

    def enter(self) -> None:
        sys.path += [path for path in self.paths if path not in sys.path and Path(path).is_dir()]
        registry.discover()
        with registry.layer():
            for plugin in self.plugins:
                plugin.load()


@functools.cache
def installed_code() -> dict[str, str]:
    """A hash of each plug-in package's sources, and the versions of the libraries that shape the numbers."""
    code = {name: importlib.metadata.version(name) for name in ("numpy", "numba", "moocore")}
    for package in registry.installed_packages():
        spec = importlib.util.find_spec(package)
        if spec and spec.origin:
            origin = Path(spec.origin)
            files = sorted(origin.parent.rglob("*.py")) if spec.submodule_search_locations else [origin]
            code[package] = hashlib.sha256(b"".join(file.read_bytes() for file in files)).hexdigest()[:12]
    return code
