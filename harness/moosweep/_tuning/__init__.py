"""Iterated racing over a space of parameters. It asks for costs, and knows nothing of how they are made."""
