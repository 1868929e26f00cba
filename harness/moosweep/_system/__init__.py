"""This machine and this process: cores, locks, the terminal, and whose code is loaded."""
