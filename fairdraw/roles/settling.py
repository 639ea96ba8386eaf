"""What a player does after the draw: collect any attestation, work out the result, and sign it."""

import logging
import time
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

from fairdraw.folder.read import OnDisk
from fairdraw.folder.write import ATTESTATION, OutFolder
from fairdraw.games.own_copy import OwnCopy
from fairdraw.roles.auditor import result_of, save_attestation, with_signatures
from fairdraw_common.chain.gate import Chain
from fairdraw_common.encoding.keys import SigningKey
from fairdraw_common.errors import ConnectionLost, FairdrawError, MoreToDo, NotAttested, NotFound
from fairdraw_common.names import printable
from fairdraw_common.progress import Progress
from fairdraw_common.results.report import Report
from fairdraw_common.statements.attestation import attester_in_words
from fairdraw_common.statements.receipt import Receipt
from fairdraw_common.values.attested import FalseValue
from fairdraw_common.verifier import OwnResult
from fairdraw_player.net.rest import Rest
from fairdraw_player.party import seat_of
from fairdraw_server.web.bundle import PAGE, REPORT, SHARES

AGAIN = "The same command takes the run up again"
_LATER = "Repeat this command at any later time."
_POLL_SECONDS = 1.0
_log = logging.getLogger("fairdraw.player")


@dataclass(frozen=True)
class Settler:
    """Takes one player from a closed run, whose transcript is in `folder`, to its result."""

    chain: Chain
    key: SigningKey
    ledger: Callable[[], Rest]
    folder: OutFolder
    progress: Progress
    once: bool
    give_up_after: float

    def settle(self, own: OwnCopy, known: Mapping[int, int], *, accept_result: bool) -> Report:
        """Work out the result, and sign it if it covers this player or is accepted anyway.

        `known` holds the values, by mask, that the player worked out from its own rows.
        """
        terms, folder = self.chain.terms, self.folder
        if terms.attester:
            can_do_without = terms.custodian and own.is_given
            if self.chain.machine.sampler.samples and not can_do_without:
                self._await_attestation()
            else:
                self._fetch_attestation()
        try:
            source = OnDisk(folder.path)
            result = result_of(source, terms.run, own, self.progress, folder.values, known=known)
        except FalseValue as lie:
            raise FalseValue(f"{lie.template}. {self._dispute()}") from None
        is_covered = terms.names[seat_of(self.key, terms)] in result.report.covered
        return self._save(result, self._receipt(result) if is_covered or accept_result else None)

    def _await_attestation(self) -> None:
        """Return once the folder has it. Nobody is blamed unless the ledger says it has none."""
        terms = self.chain.terms
        attester = attester_in_words(terms)
        deed = "given the outcomes" if terms.referee else "attested"
        until, told = time.monotonic() + (0 if self.once else self.give_up_after), ""
        while True:
            outage = self._fetch_attestation()
            if (self.folder.path / ATTESTATION).exists():
                return
            if isinstance(outage, NotFound):
                raise outage
            if time.monotonic() >= until:
                break
            stage = f"Waiting for {'the ledger' if outage else attester}"
            if stage != told:
                told = stage
                _log.warning("The draw is over. %s.", stage)
            self.progress(stage, 0, 0)
            time.sleep(_POLL_SECONDS)
        if outage:
            raise ConnectionLost(
                f"the draw is over, but the ledger cannot be asked for more: {outage}. {AGAIN}"
            )
        silent = f"{attester} has not {deed}, so there are no shares yet"
        if self.once:
            raise MoreToDo(f"The draw is over. {silent[0].upper()}{silent[1:]}. {_LATER}")
        raise NotAttested(
            f"{silent}. {AGAIN}. If it stays silent it has vetoed the run, and the next one is a "
            "rerun like any other"
        )

    def _fetch_attestation(self) -> ConnectionLost | NotFound | None:
        """Copy any attestation into the folder. If the ledger cannot be asked, return why."""
        try:
            if attestation := self.ledger().attestation(self.chain.terms.run):
                save_attestation(attestation, self.folder)
        except (ConnectionLost, NotFound) as outage:
            return outage
        return None

    def _dispute(self) -> str:
        """Tell the others that a signed value is false, and say whether that has reached them."""
        dispute = Receipt.disputing(self.key, self.chain.terms, self.chain.head.hex())
        self.folder.save_receipts([dispute])
        for name in (PAGE, REPORT, SHARES):  # An earlier visit's statement may say to pay.
            (self.folder.path / name).unlink(missing_ok=True)
        try:
            self.ledger().post_receipt(dispute)
        except FairdrawError as error:
            return f"Tell the other parties yourself, since the ledger was not told: {error}"
        return "Your dispute is posted on the ledger, where every party will see it"

    def _receipt(self, result: OwnResult) -> Receipt:
        report, head = result.report, self.chain.head.hex()
        assert report.basis != "claimed", "a player computes its values or has them attested"
        return Receipt.signed(
            self.key, result.terms, head, report.result, result.values, report.basis
        )

    def _save(self, result: OwnResult, own: Receipt | None) -> Report:
        """Exchange receipts, and save the result with every receipt that is known of."""
        receipts, outage = list[Receipt](), None
        try:
            receipts += self._exchange(own)
        except ConnectionLost as error:
            outage = error
        held = self.folder.save_receipts(one for one in receipts if not one.fault(result.terms))
        # A visit keeps its receipt only once it is delivered, so that the next knows to try again.
        undelivered = self.once and outage and own and own not in held
        if own and not undelivered:
            held = self.folder.save_receipts([own])
        result = with_signatures(result, held)
        self.folder.save_result(result)
        if undelivered:
            raise MoreToDo(
                f"The result is in {self.folder.path}, but your receipt has not reached the "
                f"ledger: {outage}. {_LATER}"
            )
        if outage:
            _log.warning("No receipts were exchanged: %s. %s", printable(str(outage)), _LATER)
        return result.report

    def _exchange(self, own: Receipt | None) -> Sequence[Receipt]:
        """Post the player's receipt, if it signs one, and return those that the ledger holds.

        Only an outage is raised. If the ledger refuses, the receipt is still kept in the folder.
        """
        ledger, run = self.ledger(), self.chain.terms.run
        try:
            return ledger.post_receipt(own) if own else ledger.receipts(run)
        except ConnectionLost:
            raise
        except FairdrawError as error:
            _log.warning("The ledger refused to exchange receipts: %s", printable(str(error)))
        return ()
