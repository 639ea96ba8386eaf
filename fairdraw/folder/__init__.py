"""A run's files: writing, reading, checking and comparing them."""
