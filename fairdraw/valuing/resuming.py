"""Opens the cache of an evaluation, and trusts it only if some of its values come out again."""

from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from fairdraw.valuing.cache import Cache, resume_path
from fairdraw.valuing.evaluation import Evaluation
from fairdraw_common.errors import BadInput
from fairdraw_common.games.kinds.costly import CostlyGame
from fairdraw_common.terms.pins import pinned_masks

_OWN_VALUES = 4


@contextmanager
def resumable(game: CostlyGame) -> Iterator[Cache]:
    """Holds what an evaluation that was cut short left, and keeps what this one leaves."""
    try:
        cache = Cache(game.digest, resume_path(game.digest))
    except BadInput:  # In use or read-only: that costs only the chance to resume.
        cache = Cache(game.digest)
    with closing(cache):
        try:
            yield cache
            # Values outlive their evaluation only on request, since undeclared data may change.
            cache.discard_used()
        finally:
            cache.remove_if_empty()


def drop_if_stale(game: CostlyGame, evaluation: Evaluation) -> None:
    """Nobody asked for the values of an unfinished evaluation to be kept, so none is missed."""
    if _staleness(game, evaluation):
        evaluation.cache.discard_all()


def refuse_if_stale(game: CostlyGame, evaluation: Evaluation, path: Path) -> None:
    if found := _staleness(game, evaluation):
        raise BadInput(
            f"the cache {path} {found}. The code depends on something that has changed and that "
            "its digest does not cover, such as a file that is not in its `data`. Put that back, "
            "or use another cache"
        )


def add_pins(game: CostlyGame, evaluation: Evaluation) -> None:
    """They are stored like other values, but do not count as used."""
    pins = pinned_masks(game.digest, len(game.players))
    held = evaluation.cache.known(pins)
    for computed in evaluation.compute([mask for mask in pins if mask not in held]):
        evaluation.cache.store(computed.items())


def _staleness(game: CostlyGame, evaluation: Evaluation) -> str | None:
    """A cache of the first release, or of an unfinished evaluation, may lack some pins."""
    pins = pinned_masks(game.digest, len(game.players))
    held = evaluation.cache.known(pins)
    if len(held) < len(pins):
        held |= evaluation.cache.some(_OWN_VALUES)
    return evaluation.first_difference(held)
