"""TRANSITION: the old names, until their callers have switched."""

from contextlib import AbstractContextManager
from functools import partial
from pathlib import Path
from typing import Any

from fairdraw.games.own_copy import OwnCopy
from fairdraw_common.games.game import Game
from fairdraw_common.values.source import Evaluating


def utility_reference(game: Game) -> Any:
    return OwnCopy.portable(game).game


def evaluating(game: Game, **how: Any) -> AbstractContextManager[Game]:
    utility, progress, to = (
        how.pop("utility", None),
        how.pop("progress", None),
        how.pop("publish_to", None),
    )
    computing: Any = {name: how[name] for name in ("jobs", "scheduler", "cache") if name in how}
    if isinstance(utility, str):
        computing["utility"], utility = utility, None
    own = OwnCopy(utility, computing)
    if to:
        return own.evaluating(
            game, progress, publish=lambda lines: Path(to).write_bytes(b"".join(lines))
        )
    return own.serving(game, progress)


def readying(own: Any, **how: Any) -> Evaluating:
    if own is None:
        return partial(evaluating, **how)
    progress = how.pop("progress", None)
    computing: Any = how
    return partial(OwnCopy(own, computing).evaluating, progress=progress)
