"""Text files with one point a line: their separators, headers and rows."""
