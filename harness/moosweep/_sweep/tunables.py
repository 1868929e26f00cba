"""From an entry's `tune` to a space of parameters, whose kinds come from the algorithm's annotations."""

import dataclasses
import json
import math
import numbers
import types
import typing
from collections.abc import Iterator
from typing import Any

from moosweep._core.errors import InputError
from moosweep._registry.entry import REQUIRED, Parameter
from moosweep._registry.ids.identity import plain
from moosweep._sweep.document import Document
from moosweep._sweep.schema import Range
from moosweep._sweep.variants import Variant
from moosweep._system.wording import suggestion
from moosweep._tuning.space import Numbers, Options


def tunables(document: Document, variant: Variant) -> dict[str, Numbers | Options]:
    """In the order of their names, so that the sweep's order of keys decides nothing."""
    found, entry, given = dict[str, Numbers | Options](), variant.entry, variant.spelled(variant.params)
    for key, tunable in variant.tune.items():
        name = entry.parameter_named(key)
        try:
            if name is None:
                raise InputError(f"{entry.name} has no parameter '{key}'; {suggestion(key, entry.parameters)}")
            if name in found:
                raise InputError(f"'{name}' is tuned twice, in two spellings")
            if name in variant.spelled(variant.choice.grid):
                raise InputError(f"'{name}' is in both grid and tune")
            parameter = dataclasses.replace(own := entry.parameters[name], default=given.get(name, own.default))
            if parameter.default is REQUIRED:
                raise InputError(f"'{name}' has no default to set the candidates against; give it one under params")
            if tunable.range:
                found[name] = _numbers(name, tunable.range, parameter)
            else:
                found[name] = _options(document, variant, name, tunable.options)
        except InputError as error:
            raise document.error((*variant.place, "tune", key), str(error)) from None
    return dict(sorted(found.items()))


def is_number(value: Any) -> bool:
    return isinstance(value, numbers.Real) and not isinstance(value, bool)


def _types(hint: Any) -> Iterator[Any]:
    origin, arguments = typing.get_origin(hint), typing.get_args(hint)
    if origin in (typing.Annotated, typing.Union, types.UnionType):
        for part in arguments[:1] if origin is typing.Annotated else arguments:
            yield from _types(part)
    else:
        yield hint


def _numbers(name: str, given: Range, parameter: Parameter) -> Numbers:
    low, high, kinds = given.low, given.high, list(_types(parameter.hint))
    if Any in kinds and not isinstance(parameter.default, bool | str):  # without an annotation, the default tells
        whole = isinstance(parameter.default, numbers.Integral) and not (low % 1 or high % 1)
    elif not (whole := int in kinds and float not in kinds) and float not in kinds:
        raise InputError(f"{name} is not a number, so it has no range; list the values to try")
    if whole:
        low, high = math.ceil(low), math.floor(high)
    if not low < high or math.isinf(high - low):
        needed = "hold at least two whole numbers" if whole and given.low < given.high else "have low below high"
        raise InputError(f"the range of {name} must {needed}, and goes from {given.low:g} to {given.high:g}")
    if given.log and low <= 0:
        raise InputError(f"a logarithmic range must lie above 0, and that of {name} starts at {given.low:g}")
    return Numbers(low, high, given.log, whole)


def _options(document: Document, variant: Variant, name: str, options: list[Any]) -> Options:
    """A number that the algorithm will not take is passed over like any refusal. Anything else would be a slip."""
    for option in options:
        if not is_number(option):
            variant.entry.checked(name, option, document.folder)
    words = [own if isinstance(own, str) else json.dumps(plain(own), ensure_ascii=False) for own in options]
    if twice := next((own for own in words if words.count(own) > 1), None):
        raise InputError(f"the values of {name} have {twice} twice")
    return Options(options, words)
