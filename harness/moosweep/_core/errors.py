"""What moosweep raises and warns with."""


class InputError(ValueError):
    """Something that the user gave cannot be used. The message names the place and the cause."""


class SettingError(InputError):
    """An input error that belongs to one parameter, so that a sweep file can point at its line."""

    def __init__(self, message: str, parameter: str = "") -> None:
        super().__init__(message)
        self.parameter = parameter


class ContractError(RuntimeError):
    """A problem, algorithm or indicator broke its contract during a run."""


class ExhaustedError(Exception):
    """A bridged algorithm has no new solution to try. Its run ends there, with this message as a notice."""


class StorageError(OSError):
    """The results could not be written or read."""


class Notice(UserWarning):
    """A result stands, but there is something to know about it."""


def described(error: BaseException) -> str:
    """An exception in one line, with its type unless the message is one of ours."""
    ours = isinstance(error, InputError | ContractError | StorageError)
    return str(error) if ours else f"{type(error).__name__}: {error}".removesuffix(": ")
