"""The routes of what is signed beside a run's chain: its attestation and its receipts."""

import itertools
from collections.abc import Iterable, Iterator

from fairdraw_common.api.statements import ReceiptList
from fairdraw_common.errors import NotFound
from fairdraw_common.statements.attestation import Attestation
from fairdraw_common.statements.receipt import Receipt
from fairdraw_player.net.rest import Rest


class Statements:
    """Nothing here checks a signature. An earlier release's ledger seems to have none."""

    def __init__(self, rest: Rest, run: bytes) -> None:
        self._rest = rest
        self._path = f"/v1/runs/{run.hex()}"

    def attestation(self) -> Iterator[bytes] | None:
        chunks = self._rest.download(f"{self._path}/attestation")
        try:
            return itertools.chain([next(chunks, b"")], chunks)
        except NotFound:
            return None

    def attest(self, lines: Iterable[bytes]) -> None:
        self._rest.fetch(Attestation, "POST", f"{self._path}/attestation", content=lines)

    def receipts(self) -> tuple[Receipt, ...]:
        try:
            return self._rest.fetch(ReceiptList, "GET", f"{self._path}/receipts").receipts
        except NotFound:
            return ()

    def post(self, receipt: Receipt) -> tuple[Receipt, ...]:
        """Returns all the run's receipts."""
        path = f"{self._path}/receipts"
        return self._rest.fetch(ReceiptList, "POST", path, content=receipt.encode()).receipts
