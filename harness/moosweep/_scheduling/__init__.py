"""Jobs to batches to Ray, with isolation and recovery. Nothing here knows what the work is."""
