"""A custodian's asynchronous run, with an outage at every message of every step.

Each step is tried with the network cut after 0, 1, 2, … chunks, until it gets through. Whenever a
try has changed anything, the ledger is killed and restarted, and the count starts again.
"""

import logging
import os
from collections import Counter
from collections.abc import Callable
from pathlib import Path
from unittest.mock import patch

import fairdraw
from fairdraw.valuing.evaluation import REPEATS
from tests.support.network import LedgerService
from tests.support.relay import Relay

PARTIES = ("east", "middle", "north", "south", "west")


def worth(members: frozenset[str]) -> int:
    """The custodian's costly function. Its calls are counted outside, where its digest is not."""
    worth.calls[members] += 1  # type: ignore[attr-defined]
    return len(members) ** 2 + ("north" in members)


class Outages:
    def __init__(self, folder: Path, ledger: LedgerService, relay: Relay, run: bytes) -> None:
        self._folder, self._ledger, self._relay, self._run = folder, ledger, relay, run
        self.cuts = self.kills = 0

    def survive(self, step: Callable[[], object]) -> None:
        """Repeat a step, as its user would, until it meets no outage."""
        chunks = 0
        while True:
            before, signed = self._state(), self._signed()
            self._relay.cut_after(chunks)
            try:
                step()
            except fairdraw.MoreToDo:
                pass
            except fairdraw.ConnectionLost:
                if not self._relay.is_cut:
                    raise
            was_cut = self._relay.is_cut
            self._relay.mend()
            chunks += 1
            if self._state() != before:
                self._ledger.kill()
                self._ledger.start()
                self.kills, chunks = self.kills + 1, 0
            assert self._signed() >= signed, "a receipt or the attestation was lost"
            if not was_cut:
                return
            self.cuts += 1

    def _state(self) -> object:
        status = self._ledger.rest.status(self._run)
        files = {path: path.stat().st_size for path in self._folder.rglob("*.j*")}
        return status.round, status.waiting_for, self._signed(), files

    def _signed(self) -> set[tuple[object, bytes]]:
        """Every line of every receipt and attestation, with who holds it."""
        rest = self._ledger.rest
        held = {"receipts": [receipt.encode() for receipt in rest.receipts(self._run)]}
        held["attestation"] = b"".join(rest.attestation(self._run) or ()).splitlines()
        for name in ("receipts.jsonl", "attestation.jsonl"):
            held |= {str(path): path.read_bytes().splitlines() for path in self._folder.rglob(name)}
        return {(holder, line) for holder, lines in held.items() for line in lines}


def trial(folder: Path) -> str:
    home = folder / "parties"
    home.mkdir()
    calls = worth.calls = Counter[frozenset[str]]()  # type: ignore[attr-defined]
    *roster, custodian = (fairdraw.keygen(name, home / f"{name}.key") for name in (*PARTIES, "lab"))
    options = fairdraw.Options(
        protocol="binding", asynchronous=True, pot="900.00", within="1.00", worth="0:26"
    )
    with (
        patch.dict(os.environ, XDG_CACHE_HOME=str(folder / "cache")),
        patch.object(logging.getLogger("fairdraw.player"), "disabled", new=True),
        patch.object(logging.getLogger("websockets.client"), "disabled", new=True),
        LedgerService(folder) as ledger,
        Relay(ledger) as relay,
    ):
        game = fairdraw.define_game(PARTIES, worth)
        invitation = fairdraw.create(
            game, roster, options, ledger=relay.url, token=ledger.token, custodian=custodian
        )
        run = bytes.fromhex(invitation[-64:])
        outages = Outages(home, ledger, relay, run)

        def visit(name: str) -> None:
            key, out = home / f"{name}.key", home / name
            outages.survive(
                lambda: fairdraw.play(invitation, key, out=out, once=True, give_up_after=0)
            )

        for name in (*PARTIES, *PARTIES):
            visit(name)
        calls.clear()
        outages.survive(
            lambda: fairdraw.attest(
                invitation, home / "lab.key", game=fairdraw.define_game(PARTIES, worth)
            )
        )
        for name in (*PARTIES, PARTIES[0]):
            visit(name)
        report = fairdraw.verify(home / PARTIES[0], run=invitation)
    assert (report.verdict.pay, report.violations) == (True, 0), report
    assert report.signatures.agreed["attested"] == PARTIES, report.signatures
    # Even without an outage, a few values are computed twice to see that the function repeats them.
    again = calls.total() - len(calls)
    assert again <= REPEATS < len(calls), calls
    return (
        f"{len(PARTIES)} parties and a custodian met {outages.cuts} cuts and {outages.kills} kills "
        f"of the ledger. All signed, nothing signed was lost, and of {len(calls)} values "
        f"only the {again} that test the function were computed twice."
    )
