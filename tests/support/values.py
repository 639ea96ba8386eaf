"""A costly game with its values, from one's own copy or from a published file."""

from contextlib import contextmanager
from functools import partial

from fairdraw.games.own_copy import OwnCopy
from fairdraw_common.values import choose_source
from fairdraw_common.values.source import AtHand
from tests.support.memory import MemoryRun


def evaluating(game, *, own=None, publish_to=None, progress=None, **computing):
    publish = publish_to and (lambda lines: publish_to.write_bytes(b"".join(lines)))
    return OwnCopy(own, computing).evaluating(game, progress, publish=publish)


@contextmanager
def beside(game, published, spot_check=None):
    """The game as a verifier has it that finds this file. On exit, the verifier concludes."""
    terms = MemoryRun(game, samples=1, range=100).terms
    own = partial(OwnCopy().evaluating, briefly=bool(spot_check))
    source = choose_source(
        terms, game, AtHand(own, True, published=published, spot_check=spot_check)
    )
    with source.valued() as valued:
        yield valued
        source.conclude(None)
