"""Stored rows as frames that stay small with a million runs: text that repeats is held as categories."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from moosweep._store.rows import SCHEMAS

_REPEATED = {"cell", "node", "indicator_id", "rival", "notice", "first_failure"}


def packed(rows: Any) -> Any:
    columns = {name: rows[name] for name in rows.column_names}
    return pa.table({name: own.dictionary_encode() if name in _REPEATED else own for name, own in columns.items()})


def joined(dataset: str, tables: Sequence[Any], columns: Sequence[str]) -> Any:
    """Packed tables as one."""
    return pa.concat_tables(tables or [packed(SCHEMAS[dataset].empty_table().select(columns))])


def frame_of(rows: Any) -> pd.DataFrame:
    """Lists stay in Arrow, since pandas would make an array of each."""
    frame: pd.DataFrame = rows.to_pandas(
        types_mapper=lambda kind: pd.ArrowDtype(kind) if pa.types.is_list(kind) else None,
        split_blocks=True,
        use_threads=False,
    )
    return frame


def as_text(column: "pd.Series[Any]") -> "pd.Series[Any]":
    """Categories as the plain text that users get. Any other column stays as it is."""
    if not isinstance(column.dtype, pd.CategoricalDtype):
        return column
    codes = column.cat.codes.to_numpy()
    names = pa.array(list(column.cat.categories), pa.large_string())
    text: pd.Series[Any] = names.take(pa.array(codes, mask=codes < 0)).to_pandas()
    return text.set_axis(column.index)


def is_in(column: Any, values: Iterable[str]) -> Any:
    return pc.is_in(column, values if isinstance(values, pa.Array) else pa.array(list(values), pa.string()))


def among(ids: "pd.Series[str]", others: "pd.Series[str]") -> Any:
    """pandas' `isin` would make a Python object of each of the others."""
    if ids.empty:
        return np.empty(0, bool)
    found = pc.is_in(pa.array(ids, pa.large_string()), pa.array(others, pa.large_string()))
    return found.to_numpy(zero_copy_only=False)


def tidied(frame: pd.DataFrame) -> pd.DataFrame:
    """Arrow would keep for itself the memory that it took to make the frame."""
    pa.default_memory_pool().release_unused()
    return frame
