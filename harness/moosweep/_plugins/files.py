"""Plug-in files: found with their neighbours, hashed, and loaded alike on the driver and on any worker."""

import ast
import contextlib
import functools
import hashlib
import importlib
import sys
import tempfile
import traceback
import types
from dataclasses import dataclass
from pathlib import Path

from moosweep._errors import InputError, described
from moosweep._plugins import registry

_LARGEST_DATA_FILE = 50_000_000
_neighbours: set[str] = set()  # modules that earlier plug-in files imported from their folders


@dataclass(frozen=True)
class PluginFile:
    """A file with the modules beside it that it imports and the data files beside it that it names."""

    path: Path
    sources: dict[str, bytes]
    data: dict[str, bytes]

    @classmethod
    def read(cls, path: Path) -> "PluginFile":
        if not path.is_file():
            raise InputError(f"there is no plug-in file {path}")
        plugin = cls(path.resolve(), {}, {})
        plugin._gather(plugin.path)
        return plugin

    @functools.cached_property
    def digest(self) -> str:
        parts = [self.sources[self.path.name], *sorted(self.sources.values())]
        return hashlib.sha256(b"\0".join(part.replace(b"\r\n", b"\n") for part in parts)).hexdigest()[:16]

    @property
    def module(self) -> str:
        """A name that cannot collide, whatever the file is called."""
        return f"_moosweep_plugin_{self.digest}"

    def _gather(self, file: Path) -> None:
        folder = self.path.parent
        name = file.relative_to(folder).as_posix()
        if name in self.sources:
            return
        try:
            self.sources[name] = file.read_bytes()
            tree = ast.parse(self.sources[name], str(file))
        except SyntaxError as error:
            raise InputError(f"{file}:{error.lineno or 1}: SyntaxError: {error.msg}") from None
        except (OSError, ValueError) as error:
            raise InputError(f"{file}: {described(error)}") from None
        for node in ast.walk(tree):
            for neighbour in _imported(node, folder, file):
                if neighbour.is_file() and neighbour.is_relative_to(folder):
                    self._gather(neighbour)
            if isinstance(node, ast.Constant) and isinstance(node.value, str) and ".." not in node.value:
                with contextlib.suppress(OSError, ValueError):
                    named = folder / node.value
                    if named.is_file() and named.stat().st_size <= _LARGEST_DATA_FILE:
                        self.data[named.relative_to(folder).as_posix()] = named.read_bytes()

    def load(self) -> None:
        """Run the file, from its own folder if that holds these very sources and else from a copy."""
        folder = self.path.parent if self._is_in_place() else self._unpacked()
        file = folder / self.path.name
        for name in _neighbours:
            sys.modules.pop(name, None)
        _neighbours.clear()
        importlib.invalidate_caches()
        module = sys.modules[self.module] = types.ModuleType(self.module)
        module.__file__ = str(file)
        before, wrote_bytecode = set(sys.modules), sys.dont_write_bytecode
        sys.path.insert(0, str(folder))
        sys.dont_write_bytecode = True  # bytecode is stamped to the second, and would hide a quick edit
        try:
            with registry.from_file(self.digest):
                exec(compile(self.sources[self.path.name], str(file), "exec", dont_inherit=True), vars(module))
        except (Exception, SystemExit) as error:
            frames = [
                frame for frame in traceback.extract_tb(error.__traceback__) if frame.filename.startswith(str(folder))
            ]
            place = f"{frames[-1].filename}:{frames[-1].lineno}" if frames else str(file)
            raise InputError(f"{place}: {described(error)}") from None
        finally:
            sys.dont_write_bytecode = wrote_bytecode
            # At the end of the path, the folder serves later imports but shadows no library.
            sys.path.remove(str(folder))
            if str(folder) not in sys.path:
                sys.path.append(str(folder))
            own = {str(folder / name) for name in self.sources}
            _neighbours.update(
                name for name in set(sys.modules) - before if getattr(sys.modules[name], "__file__", None) in own
            )

    def _is_in_place(self) -> bool:
        try:
            return all((self.path.parent / name).read_bytes() == text for name, text in self.sources.items())
        except OSError:
            return False

    def _unpacked(self) -> Path:
        folder = Path(_scratch().name, self.digest)
        for name, content in {**self.data, **self.sources}.items():
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            (folder / name).write_bytes(content)
        return folder


@functools.cache
def _scratch() -> tempfile.TemporaryDirectory[str]:
    return tempfile.TemporaryDirectory(prefix="moosweep-plugins-")


def _imported(node: ast.AST, folder: Path, file: Path) -> list[Path]:
    """The files that an import statement could mean."""
    if isinstance(node, ast.Import):
        root, names = folder, [alias.name for alias in node.names]
    elif isinstance(node, ast.ImportFrom):
        root = file.parents[min(node.level, len(file.parents)) - 1] if node.level else folder
        names = [f"{node.module or ''}.{alias.name}".strip(".") for alias in node.names]
    else:
        return []
    stems = [root.joinpath(*name.split(".")[: i + 1]) for name in names for i in range(name.count(".") + 1)]
    return [candidate for stem in stems for candidate in (stem.with_suffix(".py"), stem / "__init__.py")]
