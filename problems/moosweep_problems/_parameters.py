"""The sizes that suites take as parameters."""

from typing import Annotated

from pydantic import Field

Objectives = Annotated[int, Field(ge=2, le=100)]
Variables = Annotated[int, Field(ge=2, le=1_000_000)]


def check_sizes(objectives: int, variables: int, spare: int = 0) -> None:
    if variables < objectives + spare:
        raise ValueError(f"{objectives} objectives need at least {objectives + spare} variables, not {variables}")
