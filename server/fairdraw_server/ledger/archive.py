"""One stored run: its terms, and its transcript a bounded page at a time."""

from collections.abc import Iterator
from functools import lru_cache
from typing import Literal

from fairdraw_common.terms.sizes import block_limit
from fairdraw_common.terms.terms import Terms
from fairdraw_server.ledger.storage.store import Store, StoredRun

Timer = Literal["clock", "idle"]
"""The time towards a round's deadline, and the time for which nobody has attended to the round."""

_PAGE_BYTES = 1 << 19
_decode_terms = lru_cache(maxsize=256)(Terms.decode)


class ArchivedRun:
    """A run as the store holds it."""

    def __init__(self, store: Store, stored: StoredRun) -> None:
        self.id = stored.run
        self.stored = stored
        self.terms: Terms = _decode_terms(stored.terms)
        self._store = store
        block_bytes = block_limit(self.terms.parameters, len(self.terms.roster))
        self._page_blocks = max(1, _PAGE_BYTES // block_bytes)

    def header(self) -> bytes:
        """The transcript's first line."""
        return self._store.header(self.stored.number)

    def page(self, height: int, limit: int = _PAGE_BYTES) -> list[bytes]:
        """Blocks from that height on. Fewer than `limit` does not mean that there are no more."""
        return self._store.blocks(self.stored.number, height, min(limit, self._page_blocks))

    def pages(self, height: int = 0) -> Iterator[list[bytes]]:
        """Every block from that height on, a page at a time."""
        while page := self.page(height):
            yield page
            height += len(page)

    def append(self, height: int, line: bytes, *, final_samples: int | None) -> None:
        """Store a block. `final_samples` is given with the closing one."""
        self._store.add_block(self.stored.number, height, line, final_samples=final_samples)

    def keep_entry(self, height: int, player: int, message: bytes) -> None:
        """Store an entry of a round that is still open."""
        self._store.put_extra(self.stored.number, f"entries {height}", player, message)

    def kept_entries(self, height: int) -> list[bytes]:
        return self._store.extras(self.stored.number, f"entries {height}")

    def keep_seconds(self, timer: Timer, height: int, seconds: float) -> None:
        """Store how far one of a round's timers has run, so that it goes on after a restart."""
        self._store.put_extra(self.stored.number, f"{timer} {height}", 0, b"%r" % seconds)

    def kept_seconds(self, timer: Timer, height: int) -> float:
        """What `keep_seconds` last stored, or 0."""
        kept = self._store.extras(self.stored.number, f"{timer} {height}")
        return float(kept[0]) if kept else 0.0

    def keep_turnout(self, committed: int, opened: int) -> None:
        """Store how many took part in the latest draw, which spares reading its blocks."""
        self._store.put_extra(self.stored.number, "turnout", 0, b"%d %d" % (committed, opened))

    def kept_turnout(self) -> tuple[int, int] | None:
        kept = self._store.extras(self.stored.number, "turnout")
        if not kept:
            return None
        committed, opened = kept[0].split()
        return int(committed), int(opened)
