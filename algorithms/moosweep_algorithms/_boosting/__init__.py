"""BIBEA, and the training of its ensemble of fitness indicators."""

from moosweep_algorithms._boosting import bibea  # noqa: F401
