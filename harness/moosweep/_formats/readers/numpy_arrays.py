"""NumPy's .npy and .npz files, and named arrays from any format. Arrays of objects are never loaded."""

import io
import zipfile
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from moosweep._core.errors import InputError
from moosweep._formats import vocabulary
from moosweep._formats.contents import in_words, with_noun
from moosweep._formats.options import NoPointsError, Options
from moosweep._formats.packing import parsing
from moosweep._formats.parts import evident_parts, named_parts, parts_left_out
from moosweep._formats.table import Block, Column, Table, folded, printable

MAGIC = b"\x93NUMPY"
Array = NDArray[Any]
_OBJECTS = "Python objects are never loaded, since they can run code; save a plain matrix of numbers with numpy.save"


def read_npy(path: Path, data: bytes) -> Table:
    values = _loaded(path, data)
    if values is None or not is_numeric(values):
        raise NoPointsError(f"{path}: not a NumPy array of numbers" + f". {_OBJECTS}" * (values is None))
    return table_of(str(path), values)


def read_npz(path: Path, archive: zipfile.ZipFile, options: Options) -> tuple[list[Table], Options]:
    members = [name for name in archive.namelist() if name.endswith(".npy")]
    loaded = {name.removesuffix(".npy"): _loaded(path, archive.read(name)) for name in members}
    arrays = {name: values for name, values in loaded.items() if values is not None and is_numeric(values)}
    if not arrays:
        raise NoPointsError(f"{path}: this NumPy archive has no array of numbers. {_OBJECTS}")
    return tables_of(path, "array", arrays, list(loaded), options)


def _loaded(path: Path, data: bytes) -> Array | None:
    """None for an array of objects."""
    with parsing(path, "NumPy"):
        try:
            values: Array = np.lib.format.read_array(io.BytesIO(data), allow_pickle=False)
        except ValueError as error:
            if "allow_pickle=False" not in str(error):
                raise
            return None
    return values


def is_numeric(values: Array) -> bool:
    """Whether it can be a table: real numbers, or records of numbers and words."""
    if values.dtype.names:
        fields = [values.dtype[name] for name in values.dtype.names]
        return values.ndim == 1 and values.size > 0 and all(own.kind in "iufU" and own.itemsize for own in fields)
    return values.dtype.kind in "iuf" and values.size > 1


def table_of(source: str, values: Array) -> Table:
    """A vector is one point, a matrix one set, and a stack of matrices several."""
    if values.dtype.names:
        return _from_columns(source, {name: values[name] for name in values.dtype.names})
    if values.ndim > 3:
        raise InputError(f"{source} must have one point a row, not the shape {values.shape}")
    rows = _real(values).reshape(-1, values.shape[-1])
    starts = range(0, len(rows), values.shape[1]) if values.ndim == 3 else [0]
    return Table(source, list(rows.T), matrix=rows, blocks=[Block(start) for start in starts])


def _real(values: Array) -> Array:
    with np.errstate(all="ignore"):
        return values.astype(np.float64, copy=False)


def _from_columns(source: str, vectors: Mapping[str, Array]) -> Table:
    if len({values.size for values in vectors.values()}) > 1:
        raise InputError(f"{source}: the columns {in_words(list(vectors))} differ in length")
    with parsing(Path(source), "NumPy"):
        columns: list[Column] = [
            values.tolist() if values.dtype.kind == "U" else _real(values).ravel() for values in vectors.values()
        ]
    return Table(source, columns, names=list(vectors))


def tables_of(
    path: Path, kind: str, arrays: Mapping[str, Array], everything: Sequence[str], options: Options
) -> tuple[list[Table], Options]:
    """The tables among a file's numeric arrays, and the options that are left for them."""
    vectors = [name for name, values in arrays.items() if values.size in values.shape and not values.dtype.names]
    taken, rest = named_parts(list(arrays), options)
    if not taken:
        keys = list(map(folded, vectors))
        taken = [vectors[keys.index(key)] for key in map(folded, options.names) if key in keys]
        taken = taken if len(taken) > 1 else [vectors[place] for _, place in vocabulary.numbered_objectives(keys)]
    if len(taken) > 1 and set(taken) <= set(vectors):
        tables = [_from_columns(str(path), {name: arrays[name] for name in taken})]
        tables[0].objectives = list(range(len(taken)))
    else:
        taken = taken or evident_parts(path, kind, [name for name in arrays if name not in vectors] or vectors)
        tables = [table_of(f"{path}[{printable(name)}]", arrays[name]) for name in taken]
        tables[0].format = f"the {with_noun(kind, taken)}"
    tables[0].left_out += parts_left_out(kind, everything, taken)
    return tables, rest
