"""How long work tells its caller where it stands."""

from collections.abc import Callable

Progress = Callable[[str, int, int], None]
"""Told the stage, the work done and the work in all. A total of 0 means that it is not known."""

StageProgress = Callable[[int, int], None]
"""The same for work that is one stage, which its caller names."""

VALUING = "Valuing coalitions"
"""Starts the stage of an estimator that counts its evaluations."""
COMPUTING = "Computing coalition values"
"""The stage of one batch of a costly game's values."""


def batches_in_total(progress: Progress) -> Progress:
    """Counts each batch towards the estimator's stage, whose margin would otherwise be hidden."""
    valuing: list[tuple[str, int, int]] = []

    def tell(stage: str, done: int, total: int) -> None:
        if stage.startswith(VALUING):
            valuing[:] = [(stage, done, total)]
        elif stage == COMPUTING and valuing:
            stage, before, total = valuing[0]
            done = min(before + done, total)
        progress(stage, done, total)

    return tell


def no_progress(stage: str, done: int, total: int) -> None:
    pass


def no_stage_progress(done: int, total: int) -> None:
    pass
