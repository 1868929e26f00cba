"""Arrow arrays from their buffers. `pa.array` imports pandas, which would be a sixth of each worker's start."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pyarrow as pa

MATRICES = pa.list_(pa.list_(pa.float64()))
_NUMBERS = {pa.int64(): np.int64, pa.float64(): np.float64}


def column(values: Sequence[Any], kind: Any) -> Any:
    """As `pa.array`, for texts, numbers, flags and lists of those. `MATRICES` also takes lists of flattened ones."""
    if kind == MATRICES:
        return _matrices(values)
    present = [value is not None for value in values]
    valid = None if all(present) else _bits(present)
    if pa.types.is_list(kind):
        lists = [() if value is None else value for value in values]
        return _lists(list(map(len, lists)), column([item for own in lists for item in own], kind.value_type), valid)
    if kind == pa.string():
        texts = [b"" if value is None else value.encode() for value in values]
        return _array(kind, len(values), valid, _offsets(list(map(len, texts))), b"".join(texts))
    filled = values if valid is None else [0 if value is None else value for value in values]
    return _array(kind, len(values), valid, _bits(filled) if kind == pa.bool_() else np.array(filled, _NUMBERS[kind]))


def _matrices(cells: Sequence[Any]) -> Any:
    """Without a Python object for each number."""
    inner, flat = [np.empty(0, np.int64)], [np.empty(0)]
    for cell in cells:
        if isinstance(cell, np.ndarray):
            inner.append(np.full(len(cell), cell.shape[1]))
            flat.append(cell.ravel())
        else:
            inner.append(np.array([part.size for part in cell], np.int64))
            flat += [part.ravel() for part in cell]
    numbers = np.concatenate(flat, dtype=np.float64)
    rows = _lists(np.concatenate(inner), _array(pa.float64(), len(numbers), None, numbers))
    return _lists(list(map(len, cells)), rows)


def _lists(lengths: Any, items: Any, valid: Any = None) -> Any:
    return _array(pa.list_(items.type), len(lengths), valid, _offsets(lengths), children=[items])


def _array(kind: Any, length: int, *buffers: Any, children: list[Any] | None = None) -> Any:
    own = [None if buffer is None else pa.py_buffer(buffer) for buffer in buffers]
    return pa.Array.from_buffers(kind, length, own, children=children)


def _bits(flags: Sequence[Any]) -> Any:
    return np.packbits(np.array(flags, np.bool_), bitorder="little")


def _offsets(lengths: Any) -> Any:
    offsets = np.concatenate([[0], np.cumsum(lengths, dtype=np.int64)])
    if offsets[-1] >= 2**31:
        raise OverflowError("a column holds more than Arrow's 2**31 values")
    return offsets.astype(np.int32)
