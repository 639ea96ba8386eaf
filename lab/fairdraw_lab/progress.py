"""How long computations report on themselves."""

from collections.abc import Callable

Progress = Callable[[int, int], None]
"""Told the work done and the most that there can be."""


def no_progress(done: int, total: int) -> None:
    pass
