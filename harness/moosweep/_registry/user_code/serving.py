"""Making a bundle importable exactly as it was read: in place where the files are there, and else from a copy."""

import contextlib
import functools
import hashlib
import importlib.abc
import importlib.machinery
import importlib.util
import sys
import tempfile
import time
import types
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from moosweep._registry.user_code.bundle import Bundle
from moosweep._registry.user_code.variables import Variable, assign
from moosweep._system.origins import COPIES, is_library

PREFIX = "_moosweep_plugin_"  # of the modules that plug-in files are run as


@dataclass
class Served:
    """`copy` is the folder under which the bundle's absolute paths are repeated, if it is not in place."""

    bundle: Bundle
    copy: Path | None

    def place(self, file: Path) -> Path:
        return self.copy.joinpath(*file.parts[1:]) if self.copy else file

    def run(self, file: Path, module: types.ModuleType) -> None:
        """From the source, since cached bytecode is stamped to the second and would hide a quick edit."""
        code = compile(self.bundle.shipped[file], str(self.place(file)), "exec", dont_inherit=True)
        with self._own_numba_cache():
            exec(code, vars(module))

    @contextlib.contextmanager
    def _own_numba_cache(self) -> Iterator[None]:
        """`numba.njit(cache=True)` misses what a function takes from other files, so each content has its cache."""
        if "numba" not in self.bundle.libraries:
            yield
            return
        from numba import config

        before = config.CACHE_DIR
        values = sorted(variable.digest for group in _variables.values() for variable in group)
        content = _content(self.bundle, *values)
        config.CACHE_DIR = str(Path(before or self.place(self.bundle.root) / "__pycache__", content))
        try:
            yield
        finally:
            config.CACHE_DIR = before


class _Loader(importlib.machinery.SourceFileLoader):
    def __init__(self, name: str, served: Served) -> None:
        super().__init__(name, str(served.place(served.bundle.modules[name])))
        self.served = served

    def exec_module(self, module: types.ModuleType) -> None:
        self.served.run(self.served.bundle.modules[self.name], module)
        assign(module, _variables.get(self.name, ()), self.served.copy)


class _Finder(importlib.abc.MetaPathFinder):
    def __init__(self) -> None:
        self.modules: dict[str, Served] = {}

    def find_spec(self, name: str, path: Sequence[str] | None, target: Any = None) -> Any:
        if name in self.modules:
            loader = _Loader(name, self.modules[name])
            return importlib.util.spec_from_file_location(name, loader.path, loader=loader)
        for inner, served in self.modules.items():
            if served.copy and inner.startswith(f"{name}."):  # a package without an __init__.py
                spec, file = importlib.machinery.ModuleSpec(name, None), served.place(served.bundle.modules[inner])
                depth = inner.count(".") - name.count(".") - (file.stem != "__init__")
                spec.submodule_search_locations = [str(file.parents[depth])]
                return spec
        return None


_finder = _Finder()
_imported: set[str] = set()  # the modules that plug-in files brought into this process
_added_paths: list[str] = []
_variables: dict[str, Sequence[Variable]] = {}
STARTED = time.time()


def serve(bundle: Bundle) -> Served:
    served = Served(bundle, None) if _is_in_place(bundle) else _unpacked(bundle)
    _finder.modules.update(dict.fromkeys(bundle.modules, served))
    if _finder not in sys.meta_path:
        sys.meta_path.insert(0, _finder)
    importlib.invalidate_caches()
    return served


@contextlib.contextmanager
def for_planning() -> Iterator[None]:
    """Afterwards the caller's own imports are as usual, and the next plan imports the user's modules anew."""
    before = set(sys.modules)
    try:
        yield
    finally:
        _finder.modules.clear()
        _imported.update(_users_modules(set(sys.modules) - before))


def _users_modules(names: Iterable[str]) -> set[str]:
    return {name for name in names if not (name.startswith(("__main__", "__mp_main__", PREFIX)) or is_library(name))}


def forget(everything: bool = False) -> None:
    """Undo what earlier plug-in files did to imports. In a worker, `everything` of the user's is dropped."""
    _finder.modules.clear()
    for name in _imported | _users_modules(list(sys.modules) if everything else ()):
        sys.modules.pop(name, None)
    sys.path[:] = [entry for entry in sys.path if entry not in _added_paths]
    _imported.clear()
    _added_paths.clear()
    _variables.clear()


def set_variables(variables: Mapping[str, Sequence[Variable]]) -> None:
    """Until `forget`, each served module gets its own as it is imported."""
    _variables.update(variables)


def extend_path(folders: Iterable[str]) -> None:
    """Until `forget`."""
    new = [folder for folder in folders if folder not in sys.path and Path(folder).is_dir()]
    sys.path += new
    _added_paths.extend(new)


@contextlib.contextmanager
def importing(bundle: Bundle) -> Iterator[Served]:
    """While a plug-in file runs. Its folder comes first, and it shares no module with an earlier plug-in file."""
    for name in _imported | {name for name, file in bundle.modules.items() if _is_outdated(name, file)}:
        sys.modules.pop(name, None)
    _imported.clear()
    served = serve(bundle)
    folder = str(served.place(bundle.root))
    modules, paths, wrote_bytecode = set(sys.modules), list(sys.path), sys.dont_write_bytecode
    sys.path.insert(0, folder)
    sys.dont_write_bytecode = True
    try:
        yield served
    finally:
        sys.dont_write_bytecode = wrote_bytecode
        with contextlib.suppress(ValueError):
            sys.path.remove(folder)
        if folder not in sys.path:
            sys.path.append(folder)  # at the end, it serves later imports but shadows no library
        _added_paths.extend(entry for entry in sys.path if entry not in paths)
        parents = {name.rsplit(".", depth)[0] for name in bundle.modules for depth in range(name.count(".") + 1)}
        _imported.update(parents - modules, _users_modules(set(sys.modules) - modules))


def _is_outdated(name: str, file: Path) -> bool:
    """Whether the caller imported this module itself, and has since edited it or moved to another of its name."""
    loaded = getattr(sys.modules.get(name), "__file__", None)
    with contextlib.suppress(OSError):
        return loaded is not None and (not file.samefile(loaded) or file.stat().st_mtime > STARTED)
    return True


def _is_in_place(bundle: Bundle) -> bool:
    """A data file that has changed since it was read is no old copy, but one that the runs write to."""
    try:
        return all(
            file.read_bytes() == content or (file.suffix != ".py" and file.stat().st_mtime > bundle.read_at - 1)
            for file, content in bundle.shipped.items()
            if file in bundle.named.values()
        )
    except OSError:
        return False


def _content(bundle: Bundle, *more: str) -> str:
    return hashlib.sha256(repr([*sorted(bundle.digests().items()), *more]).encode()).hexdigest()[:16]


def _unpacked(bundle: Bundle) -> Served:
    served = Served(bundle, Path(_scratch().name, _content(bundle)))
    for file, content in bundle.shipped.items():
        served.place(file).parent.mkdir(parents=True, exist_ok=True)
        served.place(file).write_bytes(content)
        served.place(file).chmod(0o700)  # it may be a program
    return served


@functools.cache
def _scratch() -> tempfile.TemporaryDirectory[str]:
    return tempfile.TemporaryDirectory(prefix=COPIES)
