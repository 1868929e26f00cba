"""MATLAB's .mat files up to version 7, whose plain matrices SciPy reads."""

import io
import struct
import zlib
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from moosweep._core.errors import InputError
from moosweep._formats import packing
from moosweep._formats.contents import in_words
from moosweep._formats.options import NoPointsError, Options
from moosweep._formats.readers.numpy_arrays import Array, is_numeric, tables_of
from moosweep._formats.table import Table

# Codes from MathWorks' "MAT-File Format".
_HEADER = 128
_MATRIX, _COMPRESSED = 14, 15
_NUMERIC_CLASSES, _OPAQUE_CLASS = range(6, 16), 17
_NUMERIC_TYPES = {1, 2, 3, 4, 5, 6, 7, 9, 12, 13}
_COMPLEX_OR_LOGICAL = 0xA00
_WAY_OUT = "in MATLAB, put the objectives in a matrix F, one point a row, and call save('front.mat', 'F', '-v7')"


def recognises(path: Path, data: bytes) -> bool:
    """Version 4 has no signature, but starts with a small number."""
    return (data.startswith(b"MATLAB ") and data[126:128] in (b"IM", b"MI")) or (
        packing.plain_name(path).suffix.lower() == ".mat" and b"\0\0" in data[:4] and b"\xff\xfe" not in data[:4]
    )


def read(path: Path, data: bytes, options: Options) -> tuple[list[Table], Options]:
    from scipy.io import loadmat

    if data.startswith(b"MATLAB ") and data[124:_HEADER] in (b"\0\2IM", b"\2\0MI"):
        raise InputError(f"{path}: this is a MATLAB file of version 7.3, which is HDF5; {_WAY_OUT}")
    with packing.parsing(path, "MATLAB"):
        names: list[str] = []
        if data.startswith(b"MATLAB "):
            variables = list(_variables(path, data))
            names = [name for name, _ in variables if name]
            data = data[:_HEADER] + b"".join(element for name, element in variables if name)
        loaded = {name: values for name, values in loadmat(io.BytesIO(data)).items() if not name.startswith("__")}
    names = names or list(loaded)
    arrays: dict[str, Array] = {
        name: np.moveaxis(values, 2, 0) if values.ndim == 3 else values  # MATLAB stacks its pages last
        for name, values in loaded.items()
        if isinstance(values, np.ndarray) and is_numeric(values)
    }
    if not arrays:
        held = f", only objects, cells, structs or single values ({in_words(names)})" if names else ""
        raise NoPointsError(
            f"{path}: this MATLAB file has no plain matrix{held}; {_WAY_OUT}. In PlatEMO, F = result{{end}}.objs"
        )
    return tables_of(path, "variable", arrays, names, options)


def _variables(path: Path, data: bytes) -> Iterator[tuple[str, bytes]]:
    """Each variable's name and, if it is a plain matrix, its bytes.

    SciPy sets no limit on what it unpacks, and trusts the codes that it finds, so it is given nothing else.
    """
    order = "<" if data[126:128] == b"IM" else ">"
    size = 0
    for kind, body in _elements(data[_HEADER:], order, padded=False):
        if kind == _COMPRESSED:
            stream = zlib.decompressobj()
            inner = stream.decompress(body, packing.MOST_BYTES - size + 1)
            packing.check_size(size := size + len(inner), path)
            if not stream.eof:
                raise ValueError("a compressed variable has no end")
            kind, body = next(_elements(inner, order, padded=False))
        if kind != _MATRIX:
            raise ValueError(f"an element of type {kind} stands for a variable")
        parts = _elements(body, order, padded=True)
        (_, flags), (_, dimensions), (_, name) = next(parts), next(parts), next(parts)
        [marks, _] = struct.unpack(f"{order}II", flags)
        if marks & 0xFF == _OPAQUE_CLASS:
            name = dimensions  # an object has none, so its name comes sooner
        plain = marks & 0xFF in _NUMERIC_CLASSES and not marks & _COMPLEX_OR_LOGICAL
        if plain and next(parts)[0] not in _NUMERIC_TYPES:
            raise ValueError("a matrix holds no numbers")
        yield name.decode("latin-1"), struct.pack(f"{order}II", kind, len(body)) + body if plain else b""


def _elements(data: bytes, order: str, padded: bool) -> Iterator[tuple[int, bytes]]:
    """The type and the bytes of each element."""
    at = 0
    while at < len(data):
        kind, size = struct.unpack_from(f"{order}II", data, at)
        if kind >> 16:  # up to four bytes share their eight with the tag
            yield kind & 0xFFFF, data[at + 4 : at + 4 + min(kind >> 16, 4)]
            at += 8
            continue
        if at + 8 + size > len(data):
            raise ValueError("it ends inside a variable")
        yield kind, data[at + 8 : at + 8 + size]
        at += 8 + size + (-size % 8 if padded else 0)
