"""One registered thing, and how to build it from checked parameters."""

import dataclasses
import functools
import inspect
import re
import sys
import typing
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal

import numpy as np
from pydantic import ConfigDict, PydanticUserError, TypeAdapter, ValidationError

from moosweep._core.errors import InputError, SettingError, described
from moosweep._system.origins import user_place
from moosweep._system.wording import suggestion

Kind = Literal["algorithm", "problem", "indicator", "fitness", "study"]
_MARK = "_built"  # the attribute by which an object remembers how it was built
REQUIRED = inspect.Parameter.empty
_PLAINER = (
    ("Input should", "must"),
    ("Value error, ", "is not usable: "),
    ("a valid tuple", "a list"),
    ("a valid integer", "a whole number"),
    ("a valid boolean", "true or false"),
    ("a valid dictionary", "a mapping"),
    ("a valid ", "a "),
)


@dataclass(frozen=True)
class Parameter:
    default: Any
    hint: Any


@dataclass(frozen=True)
class About:
    """What the catalogue says of a registered item. None of it goes into an id."""

    display: str = ""
    source: str = ""
    tags: tuple[str, ...] = ()
    departures: tuple[str, ...] = ()
    checked_against: tuple[str, ...] = ()


@dataclass(frozen=True)
class Entry:
    """`definition` is the user's class or function; `factory` builds what it defines from parameters."""

    kind: Kind
    name: str
    definition: Callable[..., Any]
    factory: Callable[..., Any]
    aliases: tuple[str, ...] = ()
    about: About = About()
    revision: int = 1
    changes: Mapping[int, str] = dataclasses.field(default_factory=dict, compare=False)  # what each revision changed
    libraries: tuple[str, ...] = ()  # import packages whose versions decide its numbers
    given: tuple[str, ...] = ()  # arguments of a plain function that are not parameters
    digest: str = ""  # of the plug-in file that defines it, if one does

    @property
    def display(self) -> str:
        """Its name as a paper prints it."""
        return self.about.display or self.name

    @property
    def package(self) -> str:
        return self.definition.__module__.partition(".")[0]

    @property
    def file(self) -> str:
        return getattr(sys.modules.get(self.definition.__module__), "__file__", None) or ""

    @property
    def origin(self) -> str:
        """Where it is defined, for people."""
        module = self.definition.__module__
        return self.file if self.file and (self.digest or module == "__main__") else module

    @property
    def description(self) -> str:
        text = inspect.cleandoc(self.definition.__doc__ or "")
        return "" if text.startswith(f"{self.definition.__name__}(") else text  # a dataclass's own signature

    @functools.cached_property
    def parameters(self) -> dict[str, Parameter]:
        try:
            hints = typing.get_type_hints(self.definition, include_extras=True)
        except NameError:  # annotations that name something local to a function
            hints = {}
        found = {
            name: Parameter(argument.default, hints.get(name, Any))
            for name, argument in inspect.signature(self.definition).parameters.items()
            if name not in self.given and argument.kind not in (argument.VAR_KEYWORD, argument.VAR_POSITIONAL)
        }
        if dataclasses.is_dataclass(self.definition):
            for field in dataclasses.fields(self.definition):
                if field.name in found and field.default_factory is not dataclasses.MISSING:
                    found[field.name] = Parameter(field.default_factory(), found[field.name].hint)
        return found

    def parameter_named(self, key: str) -> str | None:
        """The parameter that a key means, in any letter case."""
        if key in self.parameters:
            return key
        return next((name for name in self.parameters if name.lower() == key.lower().replace("-", "_")), None)

    def build(self, params: Mapping[str, Any], folder: Path | None = None) -> "Built":
        """Check the parameters and make the object. Paths among them are relative to `folder`."""
        arguments = inspect.signature(self.definition).parameters.values()
        open_ended = any(argument.kind is argument.VAR_KEYWORD for argument in arguments)
        settings = {self.parameter_named(name) or name: value for name, value in params.items()}
        if len(settings) < len(params):
            raise SettingError(f"a parameter of {self.name} is given twice, in two spellings")
        params = dict(settings)
        for name in params:
            if name not in self.parameters and not open_ended:
                hint = suggestion(name, self.parameters)
                raise SettingError(f"{self.name} has no parameter '{name}'; {hint}", name)
        for name, parameter in self.parameters.items():
            if name in params:
                settings[name] = self.checked(name, params[name], folder or Path())
            elif parameter.default is REQUIRED:
                raise SettingError(f"{self.name} needs the parameter '{name}'")
            else:
                settings[name] = parameter.default
        try:
            value = self.factory(**settings)
        except Exception as error:
            cause = refusal(error)
            raise SettingError(f"{self.name}: {cause}", getattr(error, "parameter", "")) from error
        built = Built(self, settings, value)
        if hasattr(value, "__dict__"):
            vars(value)[_MARK] = built.record
        return built

    def checked(self, name: str, value: Any, folder: Path) -> Any:
        """One parameter's value as its annotation takes it. Raises SettingError."""
        if isinstance(value, np.generic):
            value = value.item()
        try:
            checked = _adapter(self.parameters[name].hint).validate_python(value, context={"folder": folder})
        except ValidationError as error:
            problems = error.errors()
            if problems[0]["type"] == "literal_error" and isinstance(value, str) and value != value.lower():
                return self.checked(name, value.lower(), folder)
            inner = "".join(f".{part}" for part in problems[0]["loc"][:1] if isinstance(value, Mapping))
            inner = "" if problems[0]["type"] == "unexpected_keyword_argument" else inner
            raise SettingError(f"{name}{inner} of {self.name} {complaint(problems)}", name) from None
        if isinstance(value, bool) and not isinstance(checked, bool):
            raise SettingError(f"{name} of {self.name} must be a number, not {str(value).lower()}", name)
        return checked


@dataclass(frozen=True)
class Built:
    """An object with the entry and the parameters that it came from."""

    entry: Entry
    settings: Mapping[str, Any]
    value: Any

    @property
    def record(self) -> "Built":
        """The same without the object, for the object to carry."""
        return Built(dataclasses.replace(self.entry), self.settings, None)


def how_built(value: object) -> Built | None:
    """The entry and the parameters of an object that was built by name."""
    built = getattr(value, "__dict__", {}).get(_MARK)
    return built if isinstance(built, Built) else None


def refusal(error: Exception) -> str:
    """Why a plug-in could not be built or fitted, with the line of the user's code unless it refused on purpose."""
    if isinstance(error, InputError):
        return str(error)
    place = user_place(error)
    return f"{error if isinstance(error, ValueError) else described(error)}{place and f', at {place}'}"


def _adapter(hint: Any) -> TypeAdapter[Any]:
    try:
        return _cached_adapter(hint, repr(hint))
    except TypeError:  # an annotation that cannot be hashed
        return _cached_adapter.__wrapped__(hint, "")


@functools.cache
def _cached_adapter(hint: Any, spelling: str) -> TypeAdapter[Any]:
    try:
        return TypeAdapter(hint, config=ConfigDict(arbitrary_types_allowed=True, allow_inf_nan=False))
    except PydanticUserError:  # a dataclass or a model, which brings its own configuration
        return TypeAdapter(hint)


def complaint(problems: Sequence[Any]) -> str:
    """pydantic's findings as the end of a sentence."""
    for problem in problems:
        cause = problem.get("ctx", {}).get("error")
        if isinstance(cause, InputError):
            return f"is not usable: {cause}"
    first = problems[0]
    given, kind = first["input"], first["type"]
    if kind == "unexpected_keyword_argument":
        return f"has no key '{first['loc'][-1]}'"
    if kind == "literal_error" and isinstance(given, str):
        choices = first["ctx"]["expected"].split("'")[1::2]
        return f"cannot be '{given}'; {suggestion(given, choices)}"
    if kind == "too_short":
        return "must not be empty"
    reason = first["msg"].partition(", unable")[0].partition(", got")[0]
    for old, new in _PLAINER:
        reason = reason.replace(old, new)
    comma = "; write decimals with a point" if isinstance(given, str) and re.fullmatch(r"-?\d+,\d+", given) else ""
    return f"{reason if reason[0].islower() else 'is not usable: ' + reason}, not {repr(given)[:60]}{comma}"
