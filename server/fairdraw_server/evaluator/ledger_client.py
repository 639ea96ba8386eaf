"""What the evaluator needs of its one ledger. The `fairdraw` package supplies the client."""

from collections.abc import Callable, Iterator
from typing import Protocol

from fairdraw_common.api.rest import RunPage, RunStatus
from fairdraw_common.chain.blocks import Block
from fairdraw_common.statements.receipt import Receipt


class LedgerClient(Protocol):
    """Methods block. They raise `NotFound` for a run that the client's token may not read."""

    def ledger_key(self) -> str: ...

    def run_page(self, start: int, limit: int) -> RunPage: ...

    def status(self, run: bytes) -> RunStatus: ...

    def transcript(self, run: bytes) -> Iterator[bytes]: ...

    def lines(self, run: bytes, start: int) -> Iterator[bytes]: ...

    def blocks(self, run: bytes, start: int) -> Iterator[Block]: ...

    def attestation(self, run: bytes) -> Iterator[bytes] | None: ...

    def receipts(self, run: bytes) -> tuple[Receipt, ...]: ...


LedgerClients = Callable[[str], LedgerClient]
"""A client that carries the caller's own token. The evaluator has no credentials of its own."""
