"""All that the numbers of an algorithm, problem or indicator depend on, beyond its parameters."""

import sys
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from moosweep._core.errors import InputError
from moosweep._registry import registry
from moosweep._registry.entry import Entry
from moosweep._registry.user_code import files, serving, uses
from moosweep._registry.user_code.bundle import Bundle
from moosweep._registry.user_code.syntax import BUILDERS, IMPORTERS
from moosweep._system.fingerprint import Fingerprint, Place
from moosweep._system.origins import (
    editable_packages,
    is_built_in,
    is_library,
    is_system_file,
    library_versions,
    working_folder,
)

_REVISION, _CODE = "its revision", "its code"
_SIMPLE = (type(None), bool, int, float)


@dataclass(eq=False)
class Inputs:
    """What one thing is made from. A file is known by a name that survives a move of the project.

    Attributes:
        hashed: a version or a hash for each piece of code or data that a new revision is made from.
        watched: files that only end a revision when they change.
        libraries: the versions among `hashed`, by distribution.
        corrected: whether it builds on a built-in that has been corrected since format version 1.
        bundles: the user's files. The first one's root is where relative names start.
        code_files: where its functions are written, by which a use of a file is traced to it.
        variables: what it takes from the modules that the caller has imported.
    """

    bundles: list[Bundle]
    hashed: dict[str, str] = field(default_factory=dict)
    watched: list[Path] = field(default_factory=list)
    paths: dict[str, Path] = field(default_factory=dict)
    libraries: dict[str, str] = field(default_factory=dict)
    corrected: bool = False
    code_files: set[str] = field(default_factory=set)
    variables: dict[Place, Any] = field(default_factory=dict)

    @property
    def unrecorded(self) -> list[str]:
        """The files that a revision of format version 1 did not cover: data, and modules from other folders."""
        root = self.bundles[0].root
        return [name for name, file in self.paths.items() if file.suffix != ".py" or not file.is_relative_to(root)]

    def name_of(self, file: Path) -> str:
        return next((name for name, path in self.paths.items() if path == file), self.bundles[0].relative(file))

    def path_of(self, name: str) -> Path:
        return self.paths.get(name) or self.bundles[0].root / name

    def mentions(self, file: Path) -> bool:
        return any(file.name in bundle.mentioned for bundle in self.bundles)


def inputs_of(
    entry: Entry, settings: Mapping[str, Any], ready: Any, folder: Path, stand_in: Callable[[Any], Any]
) -> Inputs | None:
    """None for installed code that uses nothing of the user's. `ready` is an object that came built."""
    plugin = files.loaded.get(entry.digest)
    ours = is_built_in(entry.definition.__module__) and ready is None
    installed = not plugin and ready is None and is_library(entry.definition.__module__)
    given = {name: value for name, value in settings.items() if not isinstance(value, _SIMPLE)}
    live = Fingerprint([given, None if plugin or installed else ready or entry.definition], stand_in=stand_in)
    if ours and not live.has_own_code and not entry.libraries:
        return None
    bundle = Bundle(plugin.bundle.root if plugin else _script_folder())
    bundle.imports_by_name = bool(live.names & IMPORTERS or (plugin and plugin.bundle.imports_by_name))
    _add_live_code(bundle, live, folder)
    bundles = [plugin.bundle, bundle] if plugin else [bundle]
    inputs = Inputs(bundles, code_files=set(live.files), variables=live.variables)
    if installed:
        _add_checkout(bundle, entry.definition.__module__)
        inputs.hashed[_REVISION] = str(entry.revision)
    if live.has_own_code or ready is not None:
        inputs.hashed[_CODE] = live.digest
    for part in inputs.bundles:
        _add_files(inputs, part)
    packages = [*entry.libraries, *(name for part in inputs.bundles for name in part.libraries)]
    inputs.libraries = library_versions(packages)
    inputs.hashed |= inputs.libraries
    if not installed:
        _add_corrections(inputs, entry, type(ready) if ready is not None else entry.definition)
    if inputs.hashed.keys() == {_REVISION} and not inputs.watched:
        return None
    if inputs.code_files:
        uses.install_audit_hook()
    return inputs


def _script_folder() -> Path:
    script, here = getattr(sys.modules.get("__main__"), "__file__", None), working_folder()
    return (here / script).parent if script and not is_system_file(str(here / script)) else here


def _add_live_code(bundle: Bundle, live: Fingerprint, folder: Path) -> None:
    bundle.libraries = {module.partition(".")[0] for module in live.homes if is_library(module)}
    bundle.builds = {(kind, text) for kind in live.names & BUILDERS for text in live.texts}
    for name in sorted(live.importable):
        if not name.startswith(serving.PREFIX) and (file := getattr(sys.modules.get(name), "__file__", None)):
            bundle.add_module(name.rpartition(".")[0] or name)
            bundle.add_imported(name, Path(file).absolute())
    for package, name in sorted(live.imports):
        bundle.add_module(name, package)
    beside = {Path(file).absolute().parent for file in live.files if Path(file).is_absolute()}
    bundle.add_texts(live.texts, [*sorted(beside), folder.absolute()])


def _add_checkout(bundle: Bundle, module: str) -> None:
    """A plug-in package that is installed for editing counts by its files, as a plug-in file does."""
    if (package := module.partition(".")[0]) in editable_packages():
        bundle.add_module(module)
        for name, file in bundle.modules.items():
            if name.partition(".")[0] == package and file.stat().st_mtime > serving.STARTED:
                raise InputError(f"{file} was edited after its package was imported; start Python again")


def _add_files(inputs: Inputs, bundle: Bundle) -> None:
    inputs.hashed |= bundle.digests()
    inputs.paths |= bundle.named
    inputs.code_files.update(str(file) for file in bundle.shipped if file.suffix == ".py")
    for file in sorted(bundle.watched - bundle.outputs - set(inputs.paths.values())):
        inputs.paths[bundle.relative(file) if file in bundle.shipped else str(file)] = file
        inputs.watched.append(file)


def _add_corrections(inputs: Inputs, entry: Entry, definition: Any) -> None:
    """The revisions of the installed things that it derives from, or builds by name."""
    names = {name.lower() for part in inputs.bundles for kind, name in part.builds if kind == entry.kind}
    for other in registry.active().entries(entry.kind):
        spellings = {name.lower() for name in (other.name, *other.aliases)}
        used = other.definition in getattr(definition, "__mro__", ()) or names & spellings
        if other.revision > 1 and used and is_library(other.definition.__module__) and not other.digest:
            inputs.hashed[f"the revision of {other.name}"] = str(other.revision)
            inputs.corrected = True
