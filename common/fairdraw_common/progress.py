"""How long work tells its caller where it stands."""

from collections.abc import Callable

Progress = Callable[[str, int, int], None]
"""Is told the stage, the work done and the work in all. A total of 0 means that it is not known."""

StageProgress = Callable[[int, int], None]
"""The same for work that is one stage, which its caller names."""


class ValuingStage(str):
    """The name of a stage whose work is counted in coalitions valued."""


VALUING: str = ValuingStage("Valuing coalitions")
"""An estimator's stage, until it has a margin to show."""
COMPUTING = "Computing coalition values"
"""The stage of one batch of a costly game's values."""


def batches_in_total(progress: Progress) -> Progress:
    """A `Progress` that counts each batch of values towards the `ValuingStage` that asked for it.

    Otherwise the bar would start again with every batch, and hide the estimator's margin.
    """
    valuing: tuple[str, int, int] | None = None

    def tell(stage: str, done: int, total: int) -> None:
        nonlocal valuing
        if isinstance(stage, ValuingStage):
            valuing = stage, done, total
        elif stage == COMPUTING and valuing:
            stage, before, total = valuing
            done = min(before + done, total)
        progress(stage, done, total)

    return tell


def no_progress(stage: str, done: int, total: int) -> None:
    """The `Progress` of a caller that does not watch."""


def no_stage_progress(done: int, total: int) -> None:
    """The `StageProgress` of a caller that does not watch."""
