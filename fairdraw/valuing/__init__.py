"""Computes a costly game's values in bulk: the cache, the workers and Dask."""
