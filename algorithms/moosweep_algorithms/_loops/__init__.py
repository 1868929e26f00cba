"""The generational and the steady-state loop, which algorithms complete with a selection."""
