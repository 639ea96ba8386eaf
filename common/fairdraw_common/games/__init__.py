"""Coalitional games: one file a kind."""
