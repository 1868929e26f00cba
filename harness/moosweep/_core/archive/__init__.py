"""All the non-dominated feasible points that a run has evaluated, and a well-spread part of them."""
