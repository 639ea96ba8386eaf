"""One honest player in a run between machines, from invitation to report."""

import itertools
import logging
from collections.abc import Callable, Mapping, Sequence
from contextlib import nullcontext, suppress
from dataclasses import dataclass
from functools import cached_property, partial
from pathlib import Path
from typing import Any, Unpack

from fairdraw.arguments import checked
from fairdraw.folder.read import OnDisk
from fairdraw.folder.write import CannotWrite, OutFolder
from fairdraw.games.loading import check_own_rows
from fairdraw.options.computing import Computing
from fairdraw.roles.auditor import OwnGame, read_pass, result_of, with_signatures
from fairdraw.roles.settling import collect_attestation, exchange_receipts
from fairdraw.roles.visits import next_visit
from fairdraw.valuing.session import readying
from fairdraw_common.chain.evidence import LedgerConvicted
from fairdraw_common.chain.transcript import Header
from fairdraw_common.errors import (
    BadInput,
    ConnectionLost,
    FairdrawError,
    LedgerFault,
    MoreToDo,
    NotAttested,
    option,
)
from fairdraw_common.games.game import Game
from fairdraw_common.names import printable
from fairdraw_common.progress import Progress, no_progress
from fairdraw_common.results.report import Report
from fairdraw_common.statements.receipt import Receipt
from fairdraw_common.terms.terms import Terms, check_values
from fairdraw_common.values.source import Custody
from fairdraw_common.verifier import OwnResult
from fairdraw_player.net.address import Invitation
from fairdraw_player.net.event_loop import run_to_end
from fairdraw_player.net.rest import Rest
from fairdraw_player.net.websocket import GIVE_UP_SECONDS, Client
from fairdraw_player.party import Party, seat_of
from fairdraw_player.storage.disk_journal import DiskJournal, open_journal, sole_player
from fairdraw_player.storage.keyfile import load_key

_AGAIN = "The same command takes the run up again"
_log = logging.getLogger("fairdraw.player")


@dataclass(frozen=True)
class Offer:
    """What a player is shown before it joins a run."""

    terms: Terms
    game: Game
    name: str
    earlier: Sequence[Terms]
    """This key's earlier runs with the same roster."""


@checked
def play(
    invitation: str,
    key: str | Path,
    *,
    game: OwnGame = None,
    data: str | Path | None = None,
    test: str | Path | None = None,
    reading: Mapping[str, Any] | None = None,
    out: str | Path,
    journal: str | Path | None = None,
    allow_rerun: bool = False,
    once: bool = False,
    accept_result: bool = False,
    give_up_after: float = GIVE_UP_SECONDS,
    ca_file: str | Path | None = None,
    progress: Progress | None = None,
    **computing: Unpack[Computing],
) -> Report:
    """Play the run that the invitation names, if its game is `game`, and return the report.

    The invitation fixes the terms, so calling this accepts them. `out` receives the transcript.
    Under a custodian no `game` is needed. `data` and `test` are then the player's own rows and its
    copy of the test set, to be checked, and `reading` has options for them such as `decimal`.
    With `once`, it raises `MoreToDo` in place of waiting for the others in an asynchronous run.
    A player that the result does not cover signs no receipt for it, unless `accept_result`.
    """
    where = Invitation.parse(invitation, ca_file)
    visit = Visit(where, Path(key), out, journal, give_up_after, once, accept_result)
    if test and data is None:
        raise BadInput(f"{option('test')} goes with {option('data')}")
    rows = None if data is None else (data, {**(reading or {}), "test": test})
    return visit.play(game, rows, allow_rerun, progress or no_progress, **computing)


class Visit:
    """Takes one key through a run, from where its journal left off, as far as it can go now."""

    name: str
    """Known once `play` has the terms."""

    def __init__(
        self,
        invitation: Invitation,
        key_file: Path,
        out: str | Path | None,
        journal: str | Path | None,
        give_up_after: float,
        once: bool,
        accept_result: bool,
    ) -> None:
        self._accept_result = accept_result
        self._once = once
        self._invitation = invitation
        self._key_file = key_file
        self._key = load_key(key_file)
        beside_key = key_file.with_name(key_file.name.removesuffix(".key") + ".journal")
        self._journal_file = Path(journal or beside_key)
        self._give_up_after = give_up_after
        self._out = Path(out or f"run-{invitation.run.hex()[:8]}")

    @cached_property
    def folder(self) -> OutFolder:
        return OutFolder(self._out)

    def play(
        self,
        own_game: OwnGame,
        data: tuple[str | Path, Mapping[str, Any]] | None,
        allow_rerun: bool,
        progress: Progress,
        confirm: Callable[[Offer], None] = lambda offer: None,
        **computing: Unpack[Computing],
    ) -> Report:
        """`confirm` is asked once for each run, before joining it, and raises to decline."""
        folder, ready = self.folder, readying(own_game, progress=progress, **computing)
        path, run = self._journal_file, self._invitation.run
        with open_journal(path, run, self._key.public) as journal, sole_player(path, run):
            stored = journal.header()
            header = Header.decode(stored) if stored else self._fetch_header()
            terms, game = header.terms, header.checked_game()
            self.name = terms.names[seat_of(self._key, terms)]
            if self._once and not terms.parameters.asynchronous:
                raise BadInput(
                    f"{option('once')} is for asynchronous runs. In this one all must stay online, "
                    "and whoever leaves is recorded as withholding"
                )
            if data is not None:
                check_own_rows(game, self.name, data[0], **data[1])
            trusting = bool(terms.custodian and own_game is None and not computing.get("utility"))
            pinned = Custody(lambda: None).valued(terms, game) if trusting else None
            with nullcontext(pinned) if pinned else ready(game) as valued:
                check_values(terms, valued)
                if stored is None:
                    check = partial(_refuse_rerun, journal, terms, allow_rerun)
                    check()
                    confirm(Offer(terms, valued, self.name, journal.earlier_runs(terms)))
                    journal.join(terms.game, header.encode(), check)
            drew_a_seed = self._draw(terms, journal, folder, progress)
            lines = itertools.chain([header.encode()], journal.blocks())
            try:
                folder.save_transcript(line + b"\n" for line in lines)
            except CannotWrite as error:
                raise CannotWrite(f"{error}. The journal has the whole run. {_AGAIN}") from None
        if terms.custodian:
            self._await_custodian(terms, progress, needed=trusting and drew_a_seed)
        source = OnDisk(folder.path)
        result = result_of(source, terms.run, own_game, progress, folder.values, **computing)
        return self._sign(result)

    def _sign(self, result: OwnResult) -> Report:
        """Exchange receipts, and save the result with every receipt that is known of."""
        terms, report, folder = result.terms, result.report, self.folder
        assert report.head
        receipts, own, outage = list(OnDisk(folder.path).receipts()), None, None
        if self.name in report.covered or self._accept_result:
            own = Receipt.signed(
                self._key, terms, report.head, report.result, result.values, report.basis
            )
        try:
            receipts += exchange_receipts(self._ledger(), terms.run, own)
        except ConnectionLost as error:
            outage = error
        # A visit saves its receipt only once it is delivered, so that the next knows to try again.
        undelivered = self._once and outage and own and own not in receipts
        if own and not undelivered:
            receipts.insert(0, own)
        folder.save_receipts(receipt for receipt in receipts if not receipt.fault(terms))
        result = with_signatures(result, receipts)
        folder.save_result(result)
        if undelivered:
            raise MoreToDo(
                f"The result is in {folder.path}, but your receipt has not reached the ledger: "
                f"{outage}. Repeat this command at any later time."
            )
        if outage:
            _log.warning(
                "No receipts were exchanged: %s. Repeating this command does that.",
                printable(str(outage)),
            )
        return result.report

    def _ledger(self) -> Rest:
        """A client of the ledger with a fresh pass, since a run can outlast one."""
        return Rest(self._invitation.ledger, read_pass(self._key_file, self._invitation.run))

    def _fetch_header(self) -> Header:
        return self._ledger().header(self._invitation.run, give_up_after=self._give_up_after)

    def _await_custodian(self, terms: Terms, progress: Progress, *, needed: bool) -> None:
        assert terms.custodian
        seconds = self._give_up_after if needed and not self._once else 0
        try:
            attested = collect_attestation(self._ledger, terms, self.folder, seconds, progress)
        except ConnectionLost as error:
            if needed:
                raise ConnectionLost(f"{error}. {_AGAIN}") from None
            return
        if attested or not needed:
            return
        silent = f"custodian {terms.custodian.name} has not attested, so there are no shares yet"
        if self._once:
            raise MoreToDo(
                f"The draw is over. The {silent}. Repeat this command at any later time."
            )
        raise NotAttested(
            f"the {silent}. {_AGAIN}. If it stays silent it has vetoed the run, and the next one "
            "is a rerun like any other"
        )

    def _draw(
        self, terms: Terms, journal: DiskJournal, folder: OutFolder, progress: Progress
    ) -> bool:
        """Play the rounds, and return whether the run has any samples."""
        party = Party(terms, [self._key], journal)

        def tell_progress() -> None:
            machine = party.machine
            stage = (
                f"Drawing, round {machine.height}" if machine.height else "Waiting for the others"
            )
            progress(stage, machine.sampler.samples, machine.sampler.target)

        tell_progress()
        client = Client(
            party,
            self._invitation,
            give_up_after=self._give_up_after,
            on_block=tell_progress,
            once=self._once,
        )
        try:
            run_to_end(client.play())
        except LedgerConvicted as conviction:
            path = folder.save_evidence(conviction.evidence)
            raise LedgerFault(
                f"{conviction}. Anyone can check it: fairdraw verify {path}"
            ) from None
        except ConnectionLost as error:
            raise ConnectionLost(f"{error}. {_AGAIN}") from None
        if not party.done:
            status = None
            with suppress(FairdrawError):
                status = self._ledger().status(terms.run)
            raise next_visit(terms, party.machine, seat_of(self._key, terms), status)
        return party.machine.sampler.samples > 0


def _refuse_rerun(journal: DiskJournal, terms: Terms, allowed: bool) -> None:
    if not allowed and (earlier := journal.earlier_run(terms.game)):
        raise BadInput(
            f"this key has joined a run of this game before: {earlier}. Whoever can start again "
            "until it likes the result multiplies the odds of cheating you. If you agreed to a "
            f"second run, pass {option('allow_rerun')}"
        )
