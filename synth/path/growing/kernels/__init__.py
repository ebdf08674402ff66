"""A linkage of dyads, its misses and its limits, compiled for the solver."""
