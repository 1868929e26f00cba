"""MLflow as a view of the store."""

CHILD_LIMIT = 1000  # runs that are logged one by one: a minute or so of an MLflow server's time
