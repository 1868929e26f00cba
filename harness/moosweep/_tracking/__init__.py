"""MLflow as a view of the store."""

CHILD_LIMIT = 1000  # runs that are logged one by one: about half a minute of MLflow's time
