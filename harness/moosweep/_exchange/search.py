"""Finding another tool's runs: which file holds which algorithm, problem and seed."""

import re
import urllib.parse
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path

import numpy as np

from moosweep._core.errors import InputError
from moosweep._exchange.export_index import INDEX, exported_runs, is_export
from moosweep._exchange.foreign_run import ForeignRun
from moosweep._formats.contents import Contents, PointSet, in_words, summaries
from moosweep._formats.options import NoPointsError, Options
from moosweep._formats.packing import plain_name
from moosweep._formats.reader import read_together
from moosweep._formats.readers import jmetal
from moosweep._store.documents import MANIFEST
from moosweep._system.wording import counted

# A fault in a file of these names stops the import. Any other file is read if it can be.
_POINTS = re.compile(r".*(\.(csv|tsv|txt|npy|npz|pf|out|set|res|adat|xlsx|mat|\d+)|[._]dat)", re.IGNORECASE)
_NO_POINTS = re.compile(
    r"(readme|licen[cs]e|makefile).*|~\$.*|.*~|"
    r".*\.(md|rst|html?|tex|pdf|png|jpe?g|svg|eps|py|pyc|ipynb|m|r|jl|java|sh|ya?ml|toml|ini|cfg|xml|log|bak|info)",
    re.IGNORECASE,
)


class Search:
    """`algorithm` and `problem` replace what the paths say, and are needed where these and the files say nothing."""

    def __init__(self, algorithm: str | None, problem: str | None, front: Path | None) -> None:
        self.algorithm, self.problem = algorithm, problem
        self.front = front and front.resolve()  # which may lie among the runs
        self.runs: list[ForeignRun] = []
        self.read: list[Contents] = []
        self.skipped: dict[Path, str] = {}

    def look(self, sources: Sequence[Path], options_for: Callable[[str | None], Options]) -> None:
        """`options_for` gives the reader's options for the label of a problem."""
        files: list[tuple[Path, Path]] = []  # each with its source
        for source in sources:
            if not source.exists():
                raise InputError(f"{source}: no such file or directory")
            files += [(path, source) for path in (self._files_in(source) if source.is_dir() else [source])]
        results = read_together([(path, options_for(self._problem_by_path(path))) for path, _ in files])
        for (path, source), result in zip(files, results, strict=True):
            self._take(path, source, result)
        for source in sources:
            if not any(source == run.file or source in run.file.parents for run in self.runs):
                raise InputError("\n".join([f"{source}: found no front files", *self._skips()]))

    def account(self) -> list[str]:
        """What was read, what was skipped, and what may have been meant otherwise."""
        read = [f"Read {line}" for line in summaries(self.read)]
        return [*read, *self._skips(), *(f"Note: {notice}" for notice in self._pooling_notices())]

    def _skips(self) -> list[str]:
        by_cause = defaultdict(list)
        for path, cause in self.skipped.items():
            by_cause[cause].append(str(path))
        return [f"Skipped {', '.join(paths)}: {cause}" for cause, paths in by_cause.items()]

    def _files_in(self, folder: Path) -> list[Path]:
        files = sorted(self._walk(folder, is_source=True), key=_natural)
        if study := [path for path in files if jmetal.seed_of(path)]:
            cause = "beside jMetal's FUN files, others are imported only when they are named"
            self.skipped |= dict.fromkeys((path for path in files if not jmetal.seed_of(path)), cause)
        return study or files

    def _walk(self, folder: Path, is_source: bool = False) -> Iterator[Path]:
        # Deeper down, an export in jMetal's layout is read as any such study is, which decides its runs' ids.
        if is_export(folder) and (is_source or not (folder / "data").is_dir()):
            runs, read = exported_runs(folder, self.algorithm, self.problem)
            self.runs += runs
            self.read += read
            return
        for path in sorted(folder.iterdir(), key=_natural):
            if cause := self._cause_to_skip(path):
                self.skipped[path] = cause
            elif path.is_dir():
                yield from self._walk(path)
            else:
                yield path

    def _cause_to_skip(self, path: Path) -> str | None:
        if path.name.startswith(".") or path.name == "__MACOSX":
            return "hidden"
        if path.is_dir():
            return "a link to a folder" if path.is_symlink() else "a results folder" * (path / MANIFEST).exists()
        if not path.is_file():
            return "not a regular file"
        if path.name == INDEX and is_export(path.parent):
            return "the index of an export, which counts only when its own folder is imported"
        if path.resolve() == self.front:
            return "the reference front"
        if holds := jmetal.other_contents(path):
            return f"{holds}, by the name"
        return "no front file, by the name" if _NO_POINTS.fullmatch(plain_name(path).name) else None

    def _problem_by_path(self, path: Path) -> str | None:
        return self.problem or (jmetal.labels_of(path)["problem"] if jmetal.seed_of(path) else None)

    def _take(self, path: Path, source: Path, result: Contents | InputError) -> None:
        seed = jmetal.seed_of(path)
        if seed and isinstance(result, NoPointsError) and not path.stat().st_size:
            self._take_jmetal(path, seed, None)  # jMetal's way to say that nothing was feasible
        elif isinstance(result, InputError):
            is_broken = _POINTS.fullmatch(plain_name(path).name) and not isinstance(result, NoPointsError)
            if path == source or seed or is_broken:
                raise result
            cause = str(getattr(result, "cause", result)).removeprefix(str(path))
            self.skipped[path] = re.sub(r"^:(\d+):", r"line \1:", cause).lstrip(": ")
        elif seed:
            self._take_jmetal(path, seed, result)
        else:
            self.read.append(result)
            self.runs += self._loose_runs(result, source)

    def _take_jmetal(self, path: Path, seed: int, contents: Contents | None) -> None:
        labels = jmetal.labels_of(path)
        algorithm, problem = self.algorithm or labels["algorithm"], self.problem or labels["problem"]
        F = contents.points if contents else np.empty((0, 0))
        X = jmetal.solutions(path, len(F)) if contents else None
        if X is not None:
            self.skipped.pop(jmetal.variables_file(path), None)
        elif jmetal.variables_file(path) in self.skipped:
            self.skipped[jmetal.variables_file(path)] = "not a row of real variables for each point"
        self.read += [contents] if contents else []
        self.runs.append(ForeignRun(algorithm, problem, path, F, seed, X, names=contents.names if contents else ()))

    def _loose_runs(self, contents: Contents, source: Path) -> Iterator[ForeignRun]:
        path = contents.path
        for key, label in (("algorithm", self.algorithm), ("problem", self.problem)):
            if label and len(named := contents.distinct(key)) > 1:
                raise InputError(f"{path}: --{key} would pool the {key}s {in_words(named)} of this file; leave it out")
        by_name = urllib.parse.unquote(plain_name(path).stem)
        for members, seed in zip(contents.sets, _seeds(contents.sets), strict=True):
            labels = {**members.labels, **members.keys}
            if not (problem := self.problem or labels.get("problem")):
                raise InputError(f"{source}: these paths do not say which problem the runs are on; give --problem")
            yield ForeignRun(
                self.algorithm or labels.get("algorithm") or by_name,
                problem,
                path,
                members.F,
                X=members.X,
                evaluations=members.evaluations,
                maximise=contents.maximise,
                names=contents.names,
                wished_seed=seed,
                file_label="" if self.algorithm else by_name,
            )

    def _pooling_notices(self) -> Iterator[str]:
        folders = defaultdict(set)
        for run in self.runs:
            if run.algorithm == run.file_label:
                folders[run.algorithm].add(run.file.parent)
        if shared := [label for label, own in folders.items() if len(own) > 1]:
            yield (
                f"files of one name in different folders count as one algorithm ({in_words(shared)}); "
                "to keep them apart, import each folder with its own --algorithm"
            )
        for key, label in (("algorithm", self.algorithm), ("problem", self.problem)):
            named = {{**members.labels, **members.keys}.get(key) for contents in self.read for members in contents.sets}
            if label and len(own := sorted(filter(None, named))) > 1:
                yield f"the files name {counted(len(own), key)} ({in_words(own)}), all taken as {label}"


def _seeds(sets: Sequence[PointSet]) -> list[int | None]:
    """From a column of seeds, or else of runs. Where those count from 0, run 0 is seed 1."""
    cells = [members.keys.get("seed") or members.keys.get("run") or "" for members in sets]
    shift = "0" in cells and "seed" not in sets[0].keys
    return [int(cell) + shift if re.fullmatch("[0-9]{1,18}", cell) else None for cell in cells]


def _natural(path: Path) -> list[str]:
    return [part.zfill(20) if part.isdigit() else part for part in re.split(r"(\d+)", str(path))]
