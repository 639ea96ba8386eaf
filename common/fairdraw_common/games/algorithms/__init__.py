"""Exact computations that several kinds of game share."""
