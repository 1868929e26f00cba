"""A results folder opened: samples, tests and ranks. Nothing here draws."""
