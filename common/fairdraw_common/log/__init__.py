"""A transcript made readable: what happened in each round, and how each sample came about."""
