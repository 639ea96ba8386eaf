"""Finds any sample of a verified run again, without keeping its transcript or reading all of it."""

from bisect import bisect_right
from collections.abc import Iterator

from fairdraw_common.chain.gate import Bookmark, Chain
from fairdraw_common.errors import LedgerFault
from fairdraw_common.sampling.commitments import Openings
from fairdraw_common.terms.terms import Terms
from fairdraw_server.evaluator.ledger_client import LedgerClient
from fairdraw_server.evaluator.work.jobs import give_way

_MOST_BOOKMARKS = 1024


class Index:
    """A bounded number of bookmarks into one run. One thread may add to it while others read."""

    def __init__(self, terms: Terms) -> None:
        self.terms = terms
        self._bookmarks: list[Bookmark] = []
        """Every `_stride`-th place between batches, and then the latest. Replaced, not changed."""
        self._stride = 1
        self._seen = 0

    def note(self, chain: Chain) -> None:
        """Add a bookmark. To be called before the first batch, and after each one."""
        kept = self._bookmarks
        if self._seen and (self._seen - 1) % self._stride:
            kept = kept[:-1]
        if len(kept) > _MOST_BOOKMARKS:
            kept, self._stride = kept[::2], 2 * self._stride
        self._bookmarks = [*kept, chain.bookmark()]
        self._seen += 1

    @property
    def samples(self) -> int:
        """How many are finished."""
        return _samples_before(self._bookmarks[-1]) if self._bookmarks else 0

    def replay(self, ledger: LedgerClient, start: int, stop: int) -> Iterator[Openings]:
        """Each step of the batches that hold those samples.

        Trust none before the iterator ends: only then are the blocks known to be the verified ones.
        """
        bookmarks = self._bookmarks
        first, last = (
            bisect_right(bookmarks, sample, key=_samples_before) for sample in (start, stop - 1)
        )
        begin, end = bookmarks[first - 1], bookmarks[last]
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


def _samples_before(bookmark: Bookmark) -> int:
    return bookmark.position.counts.samples
