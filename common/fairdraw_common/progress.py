"""How long work tells its caller where it stands."""

from collections.abc import Callable

Progress = Callable[[str, int, int], None]
"""Told the stage, the work done and the work in all. A total of 0 means that it is not known."""

StageProgress = Callable[[int, int], None]
"""The same for work that is one stage, which its caller names."""


def no_progress(stage: str, done: int, total: int) -> None:
    pass


def no_stage_progress(done: int, total: int) -> None:
    pass
