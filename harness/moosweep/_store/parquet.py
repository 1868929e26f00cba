"""Parquet datasets that only grow, by whole files, and that stay readable through crashes and damage."""

import collections
import contextlib
import json
import re
import time
import zlib
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import Any, NamedTuple

import pyarrow as pa
import pyarrow.parquet as pq

from moosweep._store.documents import FORMAT, NewerFormatError
from moosweep._store.location import Location
from moosweep._store.retries import PAUSES, failure
from moosweep._store.rows import APPENDED, SCHEMAS, completed

_PART = re.compile(r".*/part-\d+-([0-9a-f]{8})\.parquet")  # the time, and the content's CRC-32
_SMALL_BYTES, _MERGED_BYTES = 1_000_000, 8_000_000  # writing a larger file again would gain a reader little
_MERGE_AT = 32
_LIST_EVERY = 8  # small files, after which a folder is listed to see whether they are due to be merged
_WRITERS = 8  # files that are written side by side, since each waits for a disk or a bucket
_PLAIN = ("F", "X", "checkpoint_F", "entry_F", "front", "value", "seconds")
Part = tuple[Any, dict[str, Any]]  # a file's rows and its notes


class Sealed(NamedTuple):
    """The bytes of one file of a dataset, with their CRC-32. Any process can make them."""

    data: bytes
    stamp: int


def sealed(rows: Any, notes: Mapping[str, Any] | None = None) -> Sealed:
    data = _encoded(rows, notes or {})
    return Sealed(data, zlib.crc32(data))


def fills_a_file(rows: Any) -> bool:
    """Whether these rows alone would make a file that is too large to be merged with others."""
    return bool(rows.get_total_buffer_size() > 1.1 * _SMALL_BYTES)


class Store:
    """Any number of processes may read. Only the holder of the location's lock may call the rest."""

    def __init__(self, location: Location) -> None:
        self.location = location
        self.damaged: set[str] = set()

    def _files(self, dataset: str) -> dict[str, int]:
        return {name: size for name, size in self.location.sizes(dataset).items() if name.endswith(".parquet")}

    def read(self, name: str, columns: Sequence[str] | None = None) -> Part | None:
        """One file's rows and notes, or None if it is damaged."""
        with _unless_unreadable(), self.location.open(name) as source:
            return self._decoded(name, source, columns)
        return self._read_whole(name, columns)

    def _decoded(self, name: str, source: Any, columns: Sequence[str] | None) -> Part:
        # Arrow reads ahead on a thread, which aborts the process if it holds bytes of a Python file as Python exits.
        file = pq.ParquetFile(source, page_checksum_verification=True, pre_buffer=isinstance(source, pa.NativeFile))
        metadata = file.schema_arrow.metadata or {}
        if (version := int(metadata[b"moosweep.format"])) > FORMAT:
            raise NewerFormatError(f"{self.location}/{name}", version)
        rows = file.read(columns, use_threads=False).replace_schema_metadata(None)
        rows = completed(rows, columns) if name.startswith("runs/") else rows
        return rows, json.loads(metadata.get(b"moosweep.notes", b"{}"))

    def _read_whole(self, name: str, columns: Sequence[str] | None = None, stamp: int | None = None) -> Part | None:
        """A read that fails shows nothing about the file. It is damaged only if the same bad bytes come twice."""
        before = None
        for pause in (0, *PAUSES):
            time.sleep(pause)
            data = self.location.read(name)
            with _unless_unreadable():
                part = self._decoded(name, pa.BufferReader(data), columns)
                if stamp in (None, zlib.crc32(data)):
                    return part
            if data == before:
                self.damaged.add(name)
                return None
            before = data
        raise failure(f"read {self.location}/{name}", "it gives other bytes each time")

    def _verified(self, name: str, rows: bool = False) -> Part | None:
        """A file whose every byte has been checked; without its `rows` where that is quicker."""
        stamped = _PART.fullmatch(name)
        if not stamped:
            return self._read_whole(name)
        return self._read_whole(name, None if rows else [], stamp=int(stamped[1], 16))

    def _vanished(self, name: str, misses: collections.Counter[str]) -> None:
        """A listed file that is missing has been merged since, unless it is listed again."""
        if misses[name] > len(PAUSES):
            raise failure(f"read {self.location}/{name}", "it is listed, but not found")
        time.sleep((0, *PAUSES)[misses[name]])
        misses[name] += 1

    def _each(self, dataset: str, read: Callable[[str], Part | None]) -> dict[str, Part | None]:
        """All files of one listing."""
        found: dict[str, Part | None] = {}
        misses = collections.Counter[str]()
        while True:
            names = self._files(dataset)
            try:
                for name in names:
                    if name not in found:
                        found[name] = read(name)
            except FileNotFoundError:
                self._vanished(name, misses)
            else:
                return {name: found[name] for name in names}

    def parts(
        self, dataset: str, columns: Sequence[str] | None = None, shrink: Callable[[Any], Any] = lambda rows: rows
    ) -> dict[str, Part]:
        """Every sound file of a dataset, less those that a merged file has replaced. Each is shrunk as it is read."""
        found = self._each(dataset, lambda name: (part := self.read(name, columns)) and (shrink(part[0]), part[1]))
        replaced = _replaced(found)
        return {name: part for name, part in found.items() if part and name not in replaced}

    def rows_of(self, files: Collection[str], run_ids: Collection[str], columns: Sequence[str]) -> Iterator[Any]:
        """Whole runs, from the files that an index found them in."""
        wanted, names, misses = set(run_ids), sorted(files), collections.Counter[str]()
        while names and wanted:
            try:
                part = self.read(name := names.pop(0), columns)
            except FileNotFoundError:
                self._vanished(name, misses)
                names = list(self._files("runs"))
                continue
            if part:
                ids = part[0]["run_id"].to_pylist()
                rows = part[0].filter(pa.array([run in wanted for run in ids], pa.bool_()))
                wanted.difference_update(ids)
                yield rows

    def write(self, name: str, rows: Any, **notes: Any) -> None:
        self.location.write(name, _encoded(rows, notes))

    def append(self, dataset: str, rows: Any, **notes: Any) -> None:
        self.append_sealed(dataset, [sealed(rows, notes)])

    def append_sealed(self, dataset: str, files: Sequence[Sealed]) -> None:
        now = time.time_ns()
        names = [f"{dataset}/part-{now + i}-{file.stamp:08x}.parquet" for i, file in enumerate(files)]
        with ThreadPoolExecutor(_WRITERS) as writers:
            write_each = writers.map if len(files) > 2 else map
            list(write_each(self.location.write, names, (file.data for file in files)))

    def verify(self) -> None:
        """Read every file whole, so that `damaged` is complete."""
        for dataset in SCHEMAS:
            self._each(dataset, self._notes)

    def _notes(self, name: str) -> Part | None:
        return (None, part[1]) if (part := self._verified(name)) else None

    def repair(self) -> list[str]:
        """Move damaged files aside and finish any merge that a crash cut short. Returns the moved files."""
        moved = []
        for dataset in SCHEMAS:
            found = self._each(dataset, self._notes)
            replaced = _replaced(found)
            for name, part in found.items():
                if name not in replaced and not part:
                    self.location.write(f"damaged/{name.replace('/', '-')}", self.location.read(name))
                    moved.append(name)
                if name in replaced or not part:
                    self.location.delete(name)
        self.damaged.clear()
        return moved

    def compact(self, dataset: str, at: int = _MERGE_AT) -> None:
        """Merge small files once there are `at` of them.

        The merged file names those it replaces, so a crash before they are deleted shows no row twice.
        """
        # Scores pack so tightly that a small file can be a large table.
        limit = _MERGED_BYTES if dataset in ("runs", "journal") else _SMALL_BYTES
        small = {
            name: size for name, size in self._files(dataset).items() if size < _SMALL_BYTES and _PART.fullmatch(name)
        }
        if len(small) < at:
            return
        group: dict[str, Any] = {}
        for i, name in enumerate(small, 1):
            with contextlib.suppress(FileNotFoundError):  # it is left for the next merge
                if part := self._verified(name, rows=True):
                    group[name] = part[0]
            full = sum(small[member] for member in group) >= limit
            if len(group) > 1 and (full or i == len(small)):
                self.append(dataset, pa.concat_tables(group.values()), replaces=list(group))
                for member in group:
                    self.location.delete(member)
                group = {}


@contextlib.contextmanager
def _unless_unreadable() -> Iterator[None]:
    try:
        yield
    except (NewerFormatError, MemoryError):
        raise
    except (pa.ArrowException, OSError, KeyError, ValueError):
        pass


def _replaced(parts: Mapping[str, Part | None]) -> set[str]:
    return {name for part in parts.values() if part for name in part[1].get("replaces", ())}


def _encoded(rows: Any, notes: Mapping[str, Any]) -> bytes:
    """In memory first, since a writer that fails halfway leaves a file that looks whole."""
    metadata = {"moosweep.format": str(FORMAT), "moosweep.notes": json.dumps(notes)}
    repeated = [name for name in rows.column_names if name not in _PLAIN]
    sink = pa.BufferOutputStream()
    pq.write_table(
        rows.replace_schema_metadata(metadata),
        sink,
        use_dictionary=repeated,
        write_statistics=False,
        write_page_checksum=True,
    )
    return bytes(sink.getvalue().to_pybytes())


class Appender:
    """Rows on their way to the store, written every few seconds. `after_flush` is called each time."""

    SECONDS, BYTES = 2.0, 32_000_000

    def __init__(self, store: Store) -> None:
        self.store = store
        self.after_flush: Callable[[], None] = lambda: None
        self._waiting: dict[str, list[Any]] = {dataset: [] for dataset in APPENDED}
        self._small = collections.Counter[str]()
        self._bytes, self._flushed = 0, time.monotonic()

    def add(self, dataset: str, rows: Any) -> None:
        """`rows` is a table, or a `Sealed` file."""
        if isinstance(rows, Sealed):
            self._waiting[dataset].append(rows)
            self._bytes += len(rows.data)
        elif len(rows):
            self._waiting[dataset].append(rows)
            self._bytes += rows.get_total_buffer_size()

    def tick(self) -> None:
        seconds = self.SECONDS / 2 if self._waiting["journal"] else self.SECONDS
        if self._bytes > self.BYTES or time.monotonic() - self._flushed > seconds:
            self.flush()

    def flush(self) -> None:
        # Runs go before scores: those that a crash loses are computed again from the stored fronts.
        for dataset, waiting in self._waiting.items():
            files = [own for own in waiting if isinstance(own, Sealed)]
            if tables := [own for own in waiting if not isinstance(own, Sealed)]:
                files.append(sealed(pa.concat_tables(tables)))
            if files:
                self.store.append_sealed(dataset, files)
                waiting.clear()
                self._small[dataset] += sum(len(file.data) < _SMALL_BYTES for file in files)
            if self._small[dataset] >= _LIST_EVERY:
                self._small[dataset] = 0
                self.store.compact(dataset, _MERGE_AT - _LIST_EVERY + 1)
        self.after_flush()
        self._bytes, self._flushed = 0, time.monotonic()
