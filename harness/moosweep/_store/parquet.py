"""Parquet datasets that only grow, by whole files, and that stay readable through crashes and damage."""

import json
import re
import time
import zlib
from collections.abc import Collection, Iterator, Mapping, Sequence
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from moosweep._errors import StorageError
from moosweep._store.location import Location
from moosweep._store.manifest import FORMAT, NewerFormatError
from moosweep._store.rows import SCHEMAS

_PART = re.compile(r".*/part-\d+-([0-9a-f]{8})\.parquet")  # the time, and the content's CRC-32
_SMALL_BYTES, _MERGED_BYTES = 1_000_000, 8_000_000  # writing a larger file again would gain a reader little
_MERGE_AT = 32
_PLAIN = ("F", "X", "checkpoint_F", "front", "value", "seconds")


class Store:
    """Any number of processes may read. Only the holder of the location's lock may call the rest."""

    def __init__(self, location: Location) -> None:
        self.location = location
        self.damaged: set[str] = set()

    def _files(self, dataset: str) -> dict[str, int]:
        return {name: size for name, size in self.location.sizes(dataset).items() if name.endswith(".parquet")}

    def read(
        self, name: str, columns: Sequence[str] | None = None, final: bool = False
    ) -> tuple[Any, dict[str, Any]] | None:
        """One file's rows and notes, or None if it is damaged."""
        try:
            with self.location.open(name) as source:
                file = pq.ParquetFile(source, page_checksum_verification=True)
                metadata = file.schema_arrow.metadata or {}
                version = int(metadata[b"moosweep.format"])
                if version > FORMAT:
                    raise NewerFormatError(f"{self.location}/{name}", version)
                rows = file.read(columns, use_threads=False).replace_schema_metadata(None)
                notes = json.loads(metadata.get(b"moosweep.notes", b"{}"))
        except (FileNotFoundError, PermissionError, StorageError, NewerFormatError):
            raise
        except (pa.ArrowException, OSError, KeyError, ValueError):
            self.damaged.add(name)
            return None
        return rows.filter(rows["final"]) if final else rows, notes

    def parts(
        self, dataset: str, columns: Sequence[str] | None = None, final: bool = False
    ) -> dict[str, tuple[Any, dict[str, Any]]]:
        """Every sound file of a dataset, less those that a merged file has replaced."""
        for _ in range(20):
            try:
                found = {name: part for name in self._files(dataset) if (part := self.read(name, columns, final))}
            except FileNotFoundError:  # merged since it was listed
                continue
            replaced = {name for _, notes in found.values() for name in notes.get("replaces", ())}
            return {name: part for name, part in found.items() if name not in replaced}
        raise StorageError(f"the files in {self.location}/{dataset} keep changing")

    def rows_of(self, files: Collection[str], run_ids: Collection[str], columns: Sequence[str]) -> Iterator[Any]:
        """Whole runs, from the files that an index found them in."""
        wanted, names = set(run_ids), sorted(files)
        while names and wanted:
            try:
                part = self.read(names.pop(0), columns)
            except FileNotFoundError:  # merged since the index was read
                names = list(self._files("runs"))
                continue
            if part:
                rows = part[0].filter(pc.is_in(part[0]["run_id"], pa.array(list(wanted), pa.string())))
                wanted.difference_update(rows["run_id"].to_pylist())
                yield rows

    def write(self, name: str, rows: Any, **notes: Any) -> None:
        self.location.write(name, _encoded(rows, notes))

    def append(self, dataset: str, rows: Any, **notes: Any) -> None:
        data = _encoded(rows, notes)
        self.location.write(f"{dataset}/part-{time.time_ns()}-{zlib.crc32(data):08x}.parquet", data)

    def repair(self) -> list[str]:
        """Move damaged files aside and finish any merge that a crash cut short. Returns the moved files."""
        moved = []
        for dataset in SCHEMAS:
            replaced: set[str] = set()
            for name in self._files(dataset):
                stamped = _PART.fullmatch(name)
                part = self.read(name, [] if stamped else None)
                data = self.location.read(name)
                if part and (not stamped or zlib.crc32(data) == int(stamped[1], 16)):
                    replaced.update(part[1].get("replaces", ()))
                    continue
                self.location.write(f"damaged/{name.replace('/', '-')}", data)
                self.location.delete(name)
                moved.append(name)
            for name in replaced & self._files(dataset).keys():
                self.location.delete(name)
        self.damaged.clear()
        return moved

    def compact(self, dataset: str, at: int = _MERGE_AT) -> None:
        """Merge small files once there are `at` of them.

        The merged file names those it replaces, so a crash before they are deleted shows no row twice.
        """
        # Scores pack so tightly that a small file can be a large table.
        limit = _MERGED_BYTES if dataset == "runs" else _SMALL_BYTES
        small = {
            name: size for name, size in self._files(dataset).items() if size < _SMALL_BYTES and _PART.fullmatch(name)
        }
        if len(small) < at:
            return
        group: dict[str, Any] = {}
        for i, name in enumerate(small, 1):
            if part := self.read(name):
                group[name] = part[0]
            full = sum(small[member] for member in group) >= limit
            if len(group) > 1 and (full or i == len(small)):
                self.append(dataset, pa.concat_tables(group.values()), replaces=list(group))
                for member in group:
                    self.location.delete(member)
                group = {}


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
    """Rows on their way to the store, written every few seconds."""

    SECONDS, BYTES = 2.0, 32_000_000

    def __init__(self, store: Store) -> None:
        self.store = store
        self._waiting: dict[str, list[Any]] = {"runs": [], "scores": [], "failures": []}
        self._bytes, self._flushed = 0, time.monotonic()

    def add(self, dataset: str, rows: Any) -> None:
        if len(rows):
            self._waiting[dataset].append(rows)
            self._bytes += rows.get_total_buffer_size()

    def tick(self) -> None:
        if self._bytes > self.BYTES or time.monotonic() - self._flushed > self.SECONDS:
            self.flush()

    def flush(self) -> None:
        # Runs go first: scores that a crash loses are computed again from the stored fronts.
        for dataset, tables in self._waiting.items():
            if tables:
                self.store.append(dataset, pa.concat_tables(tables))
                tables.clear()
                self.store.compact(dataset)
        self._bytes, self._flushed = 0, time.monotonic()
