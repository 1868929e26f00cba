"""Runs and fronts from and to other tools: import, export and scoring files."""
