"""The user's files that some code needs: the modules that it imports from anywhere, and the data that it names."""

import contextlib
import hashlib
import importlib.machinery
import importlib.util
import os
import re
import sys
import time
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from moosweep._registry.user_code.syntax import Syntax
from moosweep._system.origins import (
    editable_packages,
    installed_packages,
    is_library,
    is_library_file,
    is_system_file,
    working_folder,
)

LARGEST_SHIPPED = 50_000_000  # bytes of one file
_DEEPEST_FOLDER = 4
_WORDS = re.compile(r"""[^\s"'<>|;=]+""")


def content_digest(file: Path, content: bytes | None = None) -> str:
    """Of a Python file's code, or of any other file's bytes. It is empty if there is no such file."""
    with contextlib.suppress(OSError):
        if file.suffix == ".py":
            with contextlib.suppress(SyntaxError, ValueError):
                return Syntax(file.read_bytes() if content is None else content, str(file)).digest
        if content is not None:
            return hashlib.sha256(content).hexdigest()[:16]
        with file.open("rb") as stream:
            return hashlib.file_digest(stream, "sha256").hexdigest()[:16]
    return ""


@dataclass
class Bundle:
    """Every path is absolute.

    Attributes:
        shipped: the files that travel to the workers, as they were read.
        modules: those of them that can be imported, by name.
        named: the files that an id is made from, under names that survive a move of the project.
        watched: further files, which are named by an absolute path or may be the code's own output.
        outputs: files that the code has been seen to write.
        mentioned: the last part of every string that could be a path, whether or not there is such a file.
        libraries: the installed packages that the code imports.
        builds: the kind and the name of each registered thing that the code builds.
    """

    root: Path
    shipped: dict[Path, bytes] = field(default_factory=dict)
    modules: dict[str, Path] = field(default_factory=dict)
    named: dict[str, Path] = field(default_factory=dict)
    watched: set[Path] = field(default_factory=set)
    outputs: set[Path] = field(default_factory=set)
    mentioned: set[str] = field(default_factory=set)
    libraries: set[str] = field(default_factory=set)
    builds: set[tuple[str, str]] = field(default_factory=set)
    imports_by_name: bool = False
    read_at: float = field(default_factory=time.time)
    _scanned: set[tuple[Path, bool]] = field(default_factory=set)

    def add_code(self, file: Path, name: str, package: str = "", script: bool = False) -> None:
        """A Python file, with all that it names. One that cannot be parsed fails when it is run, not here."""
        self.add_data(file, name)
        if (file, script) in self._scanned or file not in self.shipped:
            return
        self._scanned.add((file, script))
        try:
            syntax = Syntax(self.shipped[file], str(file), script)
        except (SyntaxError, ValueError):
            return
        self.builds |= syntax.builds
        self.imports_by_name |= syntax.imports_by_name
        for module in sorted(syntax.imports):
            self.add_module(module, package, [file.parent] if script else [])
        self.add_texts(syntax.texts, [file.parent], syntax.written, package)

    def add_data(self, file: Path, name: str | None) -> None:
        """Without a name, it is only watched."""
        with contextlib.suppress(OSError):
            if file not in self.shipped and file.stat().st_size <= LARGEST_SHIPPED:
                self.shipped[file] = file.read_bytes()
            if name is None:
                self.watched.add(file)
            elif file not in self.named.values():
                self.named[self.relative(file) if name in self.named else name] = file

    def add_module(self, name: str, package: str = "", beside: Sequence[Path] = ()) -> None:
        """A module and its parents, as far as they exist: the last part of the name may be an attribute."""
        try:
            parts = importlib.util.resolve_name(name, package).split(".")
        except ImportError:
            return
        installed = parts[0] in installed_packages() or (parts[0] in sys.modules and is_library(parts[0]))
        if installed and parts[0] not in editable_packages():
            self.libraries.add(parts[0])
            return
        folders = [*beside, *self._search_path(), *_installed_in_place(parts[0])]
        for depth, part in enumerate(parts, 1):
            file, folders = _found(part, folders)
            if file is None:
                continue
            if is_library_file(str(file)):
                self.libraries.add(parts[0])
                return
            self.add_imported(".".join(parts[:depth]), file)

    def add_texts(
        self, texts: Collection[str], beside: Iterable[Path], written: Collection[str] = (), package: str = ""
    ) -> None:
        """The files that strings name: whole, as a word of a command, or inside a folder that another names."""
        texts = [text for text in texts if 0 < len(text) < 1000 and "\0" not in text]
        words = sorted({*texts, *(word for text in texts for word in _WORDS.findall(text))})
        self.mentioned.update(Path(word).name for word in words)
        folders = _folders_named(words, [*beside, self.root, working_folder()])
        for word in words:
            absolute = Path(word).is_absolute()
            for folder, shown in [(self.root, "")] if absolute else folders.items():
                file = _normal(folder / word)
                if not os.path.isfile(file) or is_system_file(str(file)):  # noqa: PTH113
                    continue
                if absolute:
                    self.watched.add(file)
                elif file.suffix == ".py":
                    self.add_code(file, shown + word, script=True)
                else:
                    self.add_data(file, None if word in written else shown + word)
        if self.imports_by_name:
            for text in sorted(texts):
                for module in self._modules_meant(text):
                    self.add_module(module, package)

    def add_imported(self, name: str, file: Path) -> None:
        """A module whose file is known."""
        is_package = file.stem == "__init__"
        shown = "/".join([*name.split(".")[: None if is_package else -1], file.name])
        if file.suffix == ".py":
            self.modules.setdefault(name, file)
            self.add_code(file, shown, name if is_package else name.rpartition(".")[0])
        else:
            self.add_data(file, shown)

    def rescan(self) -> None:
        """Read the modules again, as after the code has added folders to `sys.path`."""
        self._scanned = {(file, script) for file, script in self._scanned if script}
        for name, file in list(self.modules.items()):
            self.add_imported(name, file)

    def relative(self, file: Path) -> str:
        try:
            return Path(os.path.relpath(file, self.root)).as_posix()
        except ValueError:  # on another drive
            return str(file)

    def digests(self) -> dict[str, str]:
        return {name: content_digest(file, self.shipped.get(file)) for name, file in self.named.items()}

    def _search_path(self) -> list[Path]:
        return [self.root, *(_normal(Path(entry)) for entry in sys.path if isinstance(entry, str))]

    def _modules_meant(self, text: str) -> list[str]:
        """A module's name, or the start of several, as in f"models.{name}"."""
        if not re.fullmatch(r"\.*[^\W\d][\w.]*", text):
            return []
        if not text.endswith((".", "_")):
            return [text]
        parent, _, start = text.rpartition(".")
        folders = [folder.joinpath(*parent.split(".")) for folder in self._search_path()]
        files = [file for folder in folders for file in folder.glob(f"{start}*.py") if not is_library_file(str(file))]
        return sorted(text.removesuffix(start) + file.stem for file in files if file.stem != "__init__")


def _normal(path: Path) -> Path:
    return Path(os.path.normpath(path if path.is_absolute() else working_folder() / path))


def _folders_named(words: Sequence[str], starts: Sequence[Path]) -> dict[Path, str]:
    """The starts, and the folders below them whose parts are all among the words; each with the way to it."""
    folders = dict.fromkeys(starts, "")
    if ".." in words:
        folders = {start.parent: "../" for start in starts} | folders
    inner = [word for word in words if not Path(word).is_absolute() and word.strip("./")]
    level = dict(folders)
    for _ in range(_DEEPEST_FOLDER):
        level = {
            _normal(folder / word): f"{way}{word.rstrip('/')}/"
            for folder, way in level.items()
            for word in inner
            if os.path.isdir(folder / word) and _normal(folder / word) not in folders  # noqa: PTH112
        }
        folders |= level
    return folders


def _found(name: str, folders: Sequence[Path]) -> tuple[Path | None, list[Path]]:
    """The file that an import finds, and where its submodules are. A namespace package has no file."""
    for folder in folders:
        if os.path.isfile(file := folder / name / "__init__.py"):  # noqa: PTH113
            return file, [file.parent]
        for suffix in (*importlib.machinery.EXTENSION_SUFFIXES, ".py"):
            if os.path.isfile(file := folder / f"{name}{suffix}"):  # noqa: PTH113
                return file, []
    return None, [folder / name for folder in folders if os.path.isdir(folder / name)]  # noqa: PTH112


def _installed_in_place(name: str) -> list[Path]:
    """The folder of a module that is not on `sys.path`, as after `pip install -e`."""
    with contextlib.suppress(ImportError, ValueError):
        if (spec := importlib.util.find_spec(name)) and spec.has_location and spec.origin:
            return [Path(spec.origin).parents[bool(spec.submodule_search_locations)]]
    return []
