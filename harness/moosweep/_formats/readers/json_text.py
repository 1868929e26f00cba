"""JSON: a list of points, a list of such lists, named ones, or what Platypus saves."""

import itertools
import json
import re
from pathlib import Path
from typing import Any

import numpy as np

from moosweep._core.errors import InputError
from moosweep._formats.options import NoPointsError, Options
from moosweep._formats.readers import platypus
from moosweep._formats.readers.numpy_arrays import Array, is_numeric, table_of, tables_of
from moosweep._formats.table import Block, Table

_WAY_OUT = "save the objectives as a list of points, such as [[1, 2], [2, 1]], or as CSV"


def recognises(text: str) -> bool:
    """A title or a header may start with a bracket too, but not like this."""
    return re.match(r'\s*(\{\s*["}]|\[\s*([\[{\]]|-?[\d.]+(e[+-]?\d+)?\s*,))', text, re.IGNORECASE) is not None


def read(path: Path, text: str, options: Options) -> tuple[list[Table], Options]:
    try:
        data = json.loads(text)
    except json.JSONDecodeError as error:
        raise InputError(f"{path}:{error.lineno}: this starts as JSON but is not ({error.msg}); {_WAY_OUT}") from None
    except (RecursionError, ValueError):
        raise InputError(f"{path}: this JSON is nested too deeply, or has a number of thousands of digits") from None
    if platypus.recognises(data):
        return [platypus.read(str(path), data)], options
    if isinstance(data, dict):
        if "scenarios" in data and "function_id" in data:
            raise NoPointsError(f"{path}: this JSON is IOHprofiler's index; the points are in the .dat files it lists")
        arrays = {name: values for name, value in data.items() if (values := _array(value)) is not None}
        if len(arrays) > 1 or any(values.ndim > 1 for values in arrays.values()):
            return tables_of(path, "key", arrays, list(data), options)
    elif (values := _array(data)) is not None:
        return [table_of(str(path), values)], options
    elif all(isinstance(members, list) for members in data):  # sets of different sizes
        values = _array([point for members in data for point in members])
        if values is not None and values.ndim == 2:
            table = table_of(str(path), values)
            table.blocks = [Block(start) for start in itertools.accumulate(map(len, data[:-1]), initial=0)]
            return [table], options
    raise NoPointsError(f"{path}: this JSON holds neither a matrix of numbers nor Platypus's solutions; {_WAY_OUT}")


def _array(value: Any) -> Array | None:
    try:
        values = np.array(value)
    except ValueError:
        return None
    return values if is_numeric(values) else None
