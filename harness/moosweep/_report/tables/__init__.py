"""An indicator's statistics as text, Markdown, LaTeX and CSV."""
