"""Carrying a plan out on Ray."""
