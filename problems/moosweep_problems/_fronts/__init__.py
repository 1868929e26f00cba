"""Samplers of true fronts."""
