"""Plug-in files: read with all that they need, and loaded alike on the driver and on any worker."""

import ast
import hashlib
import sys
import types
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

from moosweep._core.errors import InputError, described
from moosweep._registry import registry
from moosweep._registry.user_code import serving, uses
from moosweep._registry.user_code.bundle import Bundle
from moosweep._system.origins import is_library, user_place

_OWN_NAME = "its plug-in file"  # in ids, so that the file can be renamed
loaded: dict[str, "PluginFile"] = {}  # by digest


@dataclass
class PluginFile:
    """`digest` is of the file's bytes and of the modules beside it. Format version 1 took it as the revision."""

    path: Path
    digest: str
    bundle: Bundle
    explored: bool = False

    @classmethod
    def read(cls, path: Path) -> "PluginFile":
        if not path.is_file():
            raise InputError(f"there is no plug-in file {path}")
        path = path.resolve()
        sources = _sources(path, path.parent, {})
        parts = [sources[path], *sorted(sources.values())]
        digest = hashlib.sha256(b"\0".join(part.replace(b"\r\n", b"\n") for part in parts)).hexdigest()[:16]
        bundle = Bundle(path.parent, {path: sources[path]})
        bundle.add_code(path, _OWN_NAME)
        return cls(path, digest, bundle)

    @property
    def module(self) -> str:
        """A name that cannot collide, whatever the file is called."""
        return serving.PREFIX + self.digest

    def load(self) -> None:
        """Run the file, from its own folder if that holds these very sources and else from a copy."""
        uses.install_audit_hook()
        loaded[self.digest] = self
        module = sys.modules[self.module] = types.ModuleType(self.module)
        with serving.importing(self.bundle) as served, registry.from_file(self.digest):
            module.__file__, before = str(served.place(self.path)), set(sys.modules)
            try:
                with uses.recording() as used:
                    served.run(self.path, module)
            except (Exception, SystemExit) as error:
                raise InputError(f"{user_place(error) or module.__file__}: {described(error)}") from None
            if not self.explored and not served.copy:
                self._add_used(set(sys.modules) - before, used)
        self.explored = True

    def _add_used(self, modules: Iterable[str], used: set[uses.Use]) -> None:
        """What loading has shown the file to need, beyond what its text shows."""
        bundle = self.bundle
        for name in sorted(modules):
            if not is_library(name) and (file := getattr(sys.modules.get(name), "__file__", None)):
                bundle.add_imported(name, Path(file).absolute())
        bundle.rescan()
        bundle.add_code(self.path, _OWN_NAME)
        written = {Path(use.file) for use in used if use.how == "write"}
        for file in sorted({Path(use.file) for use in used if use.how == "read"} - written - {*bundle.named.values()}):
            if file.is_file():
                add = bundle.add_code if file.suffix == ".py" else bundle.add_data
                add(file, bundle.relative(file))
        bundle.named = {name: file for name, file in bundle.named.items() if file not in written}
        bundle.outputs |= written


def _sources(file: Path, folder: Path, found: dict[Path, bytes]) -> dict[Path, bytes]:
    """A file, and the modules in the folder that its import statements lead to."""
    try:
        found[file] = file.read_bytes()
        tree = ast.parse(found[file], str(file))
    except SyntaxError as error:
        raise InputError(f"{file}:{error.lineno or 1}: SyntaxError: {error.msg}") from None
    except (OSError, ValueError) as error:
        raise InputError(f"{file}: {described(error)}") from None
    for node in ast.walk(tree):
        for neighbour in _imported(node, folder, file):
            if neighbour not in found and neighbour.is_file() and neighbour.is_relative_to(folder):
                _sources(neighbour, folder, found)
    return found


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
