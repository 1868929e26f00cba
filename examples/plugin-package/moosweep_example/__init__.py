"""The module that this package's entry point names. Importing it registers a problem and an algorithm."""

from moosweep_example import schaffer, steady  # noqa: F401
