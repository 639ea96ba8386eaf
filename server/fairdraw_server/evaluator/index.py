"""Finds any sample of a verified run again, without keeping its transcript or reading all of it."""

from bisect import bisect_right
from collections.abc import Iterator

from fairdraw_common.chain.gate import Bookmark, Chain
from fairdraw_common.errors import LedgerFault
from fairdraw_common.sampling.commitments import Openings
from fairdraw_common.terms.terms import Terms
from fairdraw_server.evaluator.jobs import give_way
from fairdraw_server.evaluator.ledger_client import LedgerClient

_MOST_BOOKMARKS = 1024


class Index:
    """A bounded number of bookmarks into one run."""

    terms: Terms

    def __init__(self) -> None:
        self._bookmarks: list[Bookmark] = []
        """Every `_stride`-th place between batches, and then the latest."""
        self._stride = 1
        self._seen = 0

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


def _samples_before(bookmark: Bookmark) -> int:
    return bookmark.position.counts.samples
