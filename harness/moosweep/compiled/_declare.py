"""The decorators that declare a kernel, and the types of the arrays that kernels take."""

import functools
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numpy as np
from numpy.typing import NDArray

from moosweep.compiled._jit import Lazy, dispatcher

Floats = NDArray[np.float64]
Integers = NDArray[np.int64]
Mask = NDArray[np.bool_]
_Function = TypeVar("_Function", bound=Callable[..., Any])


def kernel(function: _Function) -> _Function:
    """Compile a function when it is first called, and cache its machine code on disk.

    Indices are not checked, and a division by zero gives an infinity or NaN, as in NumPy.

    >>> @kernel
    ... def doubled(x):
    ...     return 2 * x
    >>> doubled(np.array([1.0, 2.0])).tolist()
    [2.0, 4.0]
    """
    return cast(_Function, Lazy(function, functools.partial(dispatcher, allocates=True)))


def leaf(function: _Function) -> _Function:
    """As `kernel`, for a function that neither creates nor returns an array.

    It counts no references, so slices cost nothing in it.
    """
    return cast(_Function, Lazy(function, functools.partial(dispatcher, allocates=False)))
