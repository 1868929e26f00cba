"""A figure that is not made yet, so that another process can make it, or none if its files are there."""

import dataclasses
import functools
import hashlib
from collections.abc import Callable, Iterator, Mapping
from importlib import metadata
from pathlib import Path
from typing import Any

import matplotlib as mpl
import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from moosweep._report.figures.style import styled


class Drawing:
    """A function of this package that makes a figure, with all the data that it needs."""

    def __init__(self, plot: Callable[..., Figure], *arguments: Any) -> None:
        self._plot, self._arguments = plot, arguments

    def figure(self) -> Figure:
        with styled():
            return self._plot(*self._arguments)

    def digest(self) -> str:
        """Changes with the data, with the code that draws them, and with the user's settings of Matplotlib."""
        hashed = hashlib.sha256(_code_digest())
        for part in _parts([self._plot.__name__, repr(user_settings()), self._arguments]):
            hashed.update(b"%d:%b" % (len(part), part))
        return hashed.hexdigest()[:16]


def user_settings() -> dict[Any, Any]:
    return {key: mpl.rcParams[key] for key in mpl.rcParams if key != "backend"}


@functools.cache
def _code_digest() -> bytes:
    """The figures also call code of the other layers, so all of the package counts."""
    hashed = hashlib.sha256(repr([mpl.__version__, metadata.version("moocore")]).encode())
    for path in sorted(Path(__file__).parents[2].rglob("*.py")):
        hashed.update(path.read_bytes())
    return hashed.digest()


def _parts(value: Any) -> Iterator[bytes]:
    """A pickle would also depend on which equal values are one object."""
    yield type(value).__name__.encode()
    if value is None or isinstance(value, str | int | float | np.generic):
        yield ascii(value).encode()
    elif isinstance(value, np.ndarray) and not value.dtype.hasobject:
        yield from (f"{value.dtype}{value.shape}".encode(), value.tobytes())
    elif isinstance(value, pd.DataFrame):
        yield from _parts([list(value.columns), pd.util.hash_pandas_object(value, index=False).to_numpy()])
    elif isinstance(value, Mapping):
        yield from _parts(list(value.items()))
    elif isinstance(value, list | tuple):
        yield b"%d" % len(value)
        for item in value:
            yield from _parts(item)
    else:
        yield from _parts([getattr(value, field.name) for field in dataclasses.fields(value)])
