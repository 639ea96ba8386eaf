"""Finds any sample of a verified run again, without keeping its transcript or reading all of it."""

from bisect import bisect_right
from collections.abc import Iterator
from contextlib import suppress

from fairdraw_common.chain.gate import Bookmark, Chain
from fairdraw_common.chain.transcript import Header
from fairdraw_common.errors import LedgerFault, Malformed
from fairdraw_common.games.game import Game
from fairdraw_common.games.kinds import from_document
from fairdraw_common.games.kinds.costly import is_costly
from fairdraw_common.games.reordered import in_order
from fairdraw_common.sampling.commitments import Openings
from fairdraw_common.sampling.rules import rule_of
from fairdraw_common.terms.terms import Terms
from fairdraw_server.evaluator.explain.outcomes import Reruns
from fairdraw_server.evaluator.ledger_client import LedgerClient
from fairdraw_server.evaluator.work.jobs import give_way
from fairdraw_server.evaluator.work.pacing import paced

_MOST_BOOKMARKS = 1024
_MOST_GAME_BYTES = 2 << 20


class Index:
    """A bounded number of bookmarks into one run."""

    terms: Terms

    def __init__(self) -> None:
        self._bookmarks: list[Bookmark] = []
        """Every `_stride`-th place between batches, and then the latest."""
        self._stride = 1
        self._seen = 0
        self._game: Game | None = None
        self._has_read_game = False
        self.reruns = Reruns()

    def note(self, chain: Chain) -> None:
        """To be called with the chain before the first batch, and after each one."""
        self.terms = chain.terms
        if self._seen and (self._seen - 1) % self._stride:
            self._bookmarks.pop()
        if len(self._bookmarks) > _MOST_BOOKMARKS:
            self._bookmarks, self._stride = self._bookmarks[::2], 2 * self._stride
        self._bookmarks.append(chain.bookmark())
        self._seen += 1

    @property
    def samples(self) -> int:
        return _samples_before(self._bookmarks[-1]) if self._bookmarks else 0

    @property
    def has_orders(self) -> bool:
        """The stratified estimator takes only the seed of its run's one sample."""
        return rule_of(self.terms.parameters, len(self.terms.roster)).estimator == "orders"

    def game(self, ledger: LedgerClient) -> Game | None:
        """In roster order. None if it is large, or costly: visitors may not spend evaluations."""
        if not self._has_read_game:
            self._game, self._has_read_game = _small_game(ledger, self.terms), True
        return self._game

    def replay(self, ledger: LedgerClient, start: int, stop: int) -> Iterator[Openings]:
        """Each step of the batches that hold those samples.

        Trust none before the iterator ends: only then are the blocks known to be the verified ones.
        """
        first, last = (
            bisect_right(self._bookmarks, sample, key=_samples_before)
            for sample in (start, stop - 1)
        )
        begin, end = self._bookmarks[first - 1], self._bookmarks[last]
        chain = Chain(self.terms, resume_at=begin)
        for block in ledger.blocks(self.terms.run, begin.height):
            give_way()
            if openings := chain.follow(block).openings:
                batch = openings.step.batch
                if start - batch.size < batch.first < stop:
                    yield openings
            if chain.machine.height == end.height:
                break
        if chain.head != end.head:
            raise LedgerFault("the ledger now serves other blocks than those that were verified")


def _small_game(ledger: LedgerClient, terms: Terms) -> Game | None:
    start = b""
    for chunk in ledger.transcript(terms.run):
        start += chunk
        if b"\n" in chunk or len(start) > _MOST_GAME_BYTES:
            break
    line = start.partition(b"\n")[0]
    if len(line) > _MOST_GAME_BYTES:
        return None
    with suppress(Malformed):
        header = Header.decode(line)
        if header.terms.run == terms.run:
            game = from_document(header.game)
            return None if is_costly(game) else in_order(paced(game, give_way), terms.names)
    raise LedgerFault("the ledger now serves other terms than those that were verified")


def _samples_before(bookmark: Bookmark) -> int:
    return bookmark.position.counts.samples
