"""Matplotlib figures of scores and of fronts."""
