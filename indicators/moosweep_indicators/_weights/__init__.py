"""Weight vectors."""
