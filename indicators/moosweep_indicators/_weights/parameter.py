"""Weight vectors as a parameter: a design's name, the vectors themselves, or a file of them."""

from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any, get_args

import numpy as np
from pydantic import PlainValidator, ValidationInfo

from moosweep import InputError, located, read_sets
from moosweep.compiled import Floats
from moosweep_indicators._weights.designs import Design, designed

Choice = Design | tuple[tuple[float, ...], ...]


def _read(path: Path, options: Mapping[str, Any]) -> Floats:
    if unknown := set(options) - {"columns", "decimal", "index", "header"}:
        raise InputError(f"weights has no key '{unknown.pop()}'; its keys are file, columns, decimal, index and header")
    try:
        return np.vstack(read_sets(path, blank="skip", **options))
    except InputError as error:
        raise getattr(error, "in_sweep", error) from None


def _choice(value: Any, info: ValidationInfo) -> Any:
    if isinstance(value, str) and value.lower() in get_args(Design):
        return value.lower()
    if isinstance(value, str | Path | Mapping):
        options: dict[str, Any] = dict(value) if isinstance(value, Mapping) else {"file": value}
        file = str(options.pop("file", ""))
        if not located(file, info).is_file():
            raise InputError(f"'{value}' is neither a file nor one of {', '.join(get_args(Design))}")
        value = _read(located(file, info), options)
    try:
        rows = np.array(value, dtype=np.float64)
    except (TypeError, ValueError):
        rows = np.empty(0)
    if rows.ndim != 2 or not rows.size:
        raise InputError(f"give rows of numbers of one length, a file, or one of {', '.join(get_args(Design))}")
    bad = ~np.isfinite(rows).all(axis=1) | (rows < 0).any(axis=1) | (rows.sum(axis=1) == 0)
    if bad.any():
        raise InputError(f"weight vector {bad.argmax() + 1} must be finite, not negative and not all zero")
    return tuple(map(tuple, rows.tolist()))


Weights = Annotated[Choice, PlainValidator(_choice)]


def check_weights(choice: Choice, objectives: int) -> None:
    """Raise InputError if `choice`, the value of a `Weights` parameter, has vectors for other `objectives`."""
    if not isinstance(choice, str) and len(choice[0]) != objectives:
        raise InputError(f"the weight vectors have {len(choice[0])} entries for {objectives} objectives")


def weight_vectors(choice: Choice, objectives: int, count: int) -> Floats:
    """`count` vectors of a design, as rows of `objectives` entries that sum to 1. The user's own are left as they are.

    `choice` is the value of a `Weights` parameter: lattice, two-layer, angles, hypervolume, random, or rows of numbers.

    >>> weight_vectors("lattice", 2, 3).tolist()
    [[0.0, 1.0], [0.5, 0.5], [1.0, 0.0]]
    """
    return designed(choice, objectives, count).copy() if isinstance(choice, str) else np.array(choice, dtype=np.float64)
