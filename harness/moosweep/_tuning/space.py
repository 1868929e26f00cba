"""The parameters to tune, and how a new value is drawn near a good one."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from moosweep.compiled import Floats, Mask

_DIGITS = 4  # of a real value, so that the chosen one can be printed whole


@dataclass(frozen=True)
class Numbers:
    """Values are drawn on a line from 0 to 1, on which each whole number has a stretch of its own."""

    low: float
    high: float
    log: bool
    whole: bool

    def __str__(self) -> str:
        scale = ", on a logarithmic scale" if self.log else ""
        return f"{'a whole' if self.whole else 'a'} number from {self.low:.15g} to {self.high:.15g}{scale}"

    def _ends(self) -> tuple[float, float]:
        low, high = (self.low - 0.5, self.high + 0.5) if self.whole else (self.low, self.high)
        return (math.log(low), math.log(high)) if self.log else (low, high)

    def at(self, place: float) -> float:
        start, end = self._ends()
        value = start * (1 - place) + end * place
        value = math.exp(value) if self.log else value
        digits = _DIGITS + max(math.floor(math.log10(max(abs(self.low), abs(self.high)) / (self.high - self.low))), 0)
        return min(max(round(value) if self.whole else float(f"{value:.{digits}g}"), self.low), self.high)

    def place_of(self, value: float) -> float:
        start, end = self._ends()
        value = min(max(value, self.low), self.high)
        return ((math.log(value) if self.log else value) - start) / (end - start)

    def near(self, value: float, spread: float, rng: np.random.Generator) -> float:
        """From a normal distribution whose tails fall on the ends; or evenly, if the value is NaN."""
        if math.isnan(value):
            return self.at(rng.random())
        return self.at(min(max(rng.normal(self.place_of(value), spread), 0), 1))

    def value(self, number: float) -> Any:
        return int(number) if self.whole else float(number)


@dataclass(frozen=True)
class Options:
    """They have no order. A value is an option's place, and `words` has each as it is shown."""

    options: Sequence[Any]
    words: Sequence[str]

    def __str__(self) -> str:
        return f"one of {', '.join(self.words)}"

    def value(self, number: float) -> Any:
        return self.options[int(number)]


@dataclass(frozen=True)
class Space:
    """`defaults` has each parameter's default as a value, or NaN where that is none of the space's."""

    parameters: Mapping[str, Numbers | Options]
    defaults: tuple[float, ...]

    def params(self, values: Sequence[float] | None) -> dict[str, Any]:
        """None stands for the default settings, which set nothing."""
        if values is None:
            return {}
        return {name: own.value(value) for (name, own), value in zip(self.parameters.items(), values, strict=True)}

    @property
    def unordered(self) -> Mask:
        return np.array([isinstance(own, Options) for own in self.parameters.values()])

    def places(self, values: Sequence[float]) -> list[float]:
        """Each number on its line from 0 to 1, and each option as it is."""
        pairs = zip(self.parameters.values(), values, strict=True)
        return [own.place_of(value) if isinstance(own, Numbers) else value for own, value in pairs]

    def even_chances(self) -> dict[int, Floats]:
        """Of each option, by the place of its parameter."""
        lists = {i: own.options for i, own in enumerate(self.parameters.values()) if isinstance(own, Options)}
        return {i: np.full(len(options), 1 / len(options)) for i, options in lists.items()}
