"""Gives a costly game its code or data, its cache and its workers for one evaluation."""

import inspect
from collections.abc import Iterator
from contextlib import AbstractContextManager, ExitStack, closing, contextmanager
from pathlib import Path
from typing import Any

from fairdraw.games.data.files import DataFiles
from fairdraw.games.own_copy import Reference, as_stored, with_reference
from fairdraw.games.python.shipping import shipped
from fairdraw.valuing import resuming
from fairdraw.valuing.cache import Cache
from fairdraw.valuing.evaluation import Evaluation, evaluation_of
from fairdraw.valuing.published import Published, is_of, publish
from fairdraw.valuing.workers import start_workers
from fairdraw_common.errors import BadInput, option
from fairdraw_common.games.game import Game
from fairdraw_common.games.kinds.costly import CostlyGame, ValueSource
from fairdraw_common.games.reordered import in_order, original_of
from fairdraw_common.progress import Progress
from fairdraw_common.verifier import Evaluating


def utility_reference(game: Game) -> Reference | None:
    """The `utility` with which another process here can value this game. It can be pickled."""
    if (evaluation := evaluation_of(game)) is None:
        return None
    code = evaluation.utility
    return code.recipe.reference if code.recipe else shipped(code, game.document()["digest"])


@contextmanager
def evaluating(
    game: Game,
    *,
    utility: Reference | None = None,
    jobs: int = 1,
    scheduler: str | None = None,
    cache: str | Path | None = None,
    resume: bool = False,
    progress: Progress | None = None,
    publish_to: Path | None = None,
    published: Path | None = None,
    spot_check: int | None = None,
) -> Iterator[Game]:
    """The game, ready to be evaluated. Any but a costly game is ready as it is.

    With `resume` and no `cache`, an evaluation that is cut short leaves its values for the next.
    On a clean exit the values that were used are written to `publish_to`. A value that contradicts
    `published` fails. With `spot_check` the values come from there, and on exit that many are
    recomputed: trust no result until then.
    """
    costly = original_of(game)
    if not isinstance(costly, CostlyGame):
        yield game
        return
    if costly.source is None and utility is not None:
        costly = with_reference(costly, utility)
    if (earlier := evaluation_of(costly)) is None:
        raise costly.unbound()
    if spot_check is not None and (published is None or spot_check < 1):
        raise BadInput(f"{option('spot_check')} needs published values, and a count of at least 1")

    with ExitStack() as stack:
        kept_in = Path(cache) if cache and not spot_check else None
        # A script's function may hang on globals that no digest covers, so it does not resume.
        resumes = resume and not (cache or spot_check) and earlier.utility.recipe is not None
        opened = resuming.resumable(costly) if resumes else closing(Cache(costly.digest, kept_in))
        store = stack.enter_context(opened)
        workers = stack.enter_context(start_workers(jobs, scheduler))
        evaluation = Evaluation(earlier.utility, earlier.players, store, workers, progress)
        source: ValueSource = evaluation
        if published and spot_check:
            source = claims = Published(costly, published, store)
        else:
            if kept_in:
                resuming.refuse_if_stale(costly, evaluation, kept_in)
            elif resumes:
                resuming.drop_if_stale(costly, evaluation)
            store.store(earlier.cache.everything())
            if kept_in:
                resuming.add_pins(costly, evaluation)
            if published and is_of(costly, published):
                scratch = stack.enter_context(closing(Cache(costly.digest)))
                source = Published(costly, published, scratch).compared_with(evaluation)

        yield in_order(costly.with_source(source), game.players)

        if spot_check:
            claims.spot_check(evaluation, spot_check)
        if publish_to is not None:
            publish(costly, store, publish_to)


def readying(own: Game | DataFiles | None, **how: Any) -> Evaluating:
    """Readies a run's game with `evaluating`, once it is known to be the caller's own, if any."""
    inspect.signature(evaluating).bind(own, **how)  # A misspelled option must not cost a run.

    def ready(stored: Game) -> AbstractContextManager[Game]:
        return evaluating(stored if own is None else as_stored(own, stored), resume=True, **how)

    return ready
