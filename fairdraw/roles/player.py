"""One honest player in a run between machines, from invitation to report."""

import itertools
import logging
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property, partial
from pathlib import Path
from typing import Any, Unpack

from fairdraw.arguments import checked
from fairdraw.folder.write import CannotWrite, OutFolder
from fairdraw.games.loading import check_own_rows
from fairdraw.games.own_copy import OwnCopy, OwnGame
from fairdraw.games.predictions import Submission, read_answers
from fairdraw.options.computing import Computing
from fairdraw.roles.auditor import before_joining, read_pass
from fairdraw.roles.settling import AGAIN, Settler
from fairdraw.roles.visits import next_visit
from fairdraw_common.api.rest import RunStatus
from fairdraw_common.chain.evidence import LedgerConvicted
from fairdraw_common.chain.transcript import Header
from fairdraw_common.errors import BadInput, ConnectionLost, FairdrawError, LedgerFault, option
from fairdraw_common.games.game import Game
from fairdraw_common.games.kinds.costly import as_decimal
from fairdraw_common.games.kinds.predictions import PredictionGame
from fairdraw_common.games.kinds.table import coalition_name
from fairdraw_common.names import printable
from fairdraw_common.progress import Progress, no_progress
from fairdraw_common.results.report import Report
from fairdraw_common.terms.pins import mask_of_flags
from fairdraw_common.terms.terms import Terms
from fairdraw_player.net.address import Invitation
from fairdraw_player.net.event_loop import run_to_end
from fairdraw_player.net.rest import Rest
from fairdraw_player.net.websocket import GIVE_UP_SECONDS, Client
from fairdraw_player.party import Party, forgotten_entry, seat_of
from fairdraw_player.storage.disk_journal import DiskJournal, open_journal, sole_player
from fairdraw_player.storage.keyfile import load_key

_log = logging.getLogger("fairdraw.player")


@dataclass(frozen=True)
class Offer:
    """What a player is shown before it joins a run, or seals its predictions."""

    terms: Terms
    game: Game
    name: str
    earlier: Sequence[Terms]
    """This key's earlier runs with the same roster."""
    reading: Sequence[str]
    """What was read and noticed in the player's own files."""


@dataclass(frozen=True)
class Holdings:
    """What a player brings to a run besides its key."""

    copy: OwnCopy
    data: str | Path | None = None
    """Its own rows of a data game."""
    predictions: Any = None
    """A path or a DataFrame."""
    reading: Mapping[str, Any] = field(default_factory=dict)
    """How to read either, and with `data` the path of its copy of the test set."""


@checked
def play(
    invitation: str,
    key: str | Path,
    *,
    game: OwnGame = None,
    data: str | Path | None = None,
    test: str | Path | None = None,
    predictions: Any = None,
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
    copy of the test set, to be checked. Under a referee the player seals `predictions`, a path or a
    DataFrame, and what was read of them is logged first. `reading` has options for these files,
    such as `decimal`.

    With `once`, it raises `MoreToDo` in place of waiting for the others in an asynchronous run.
    A player that the result does not cover signs no receipt for it, unless `accept_result`.
    """
    if test and data is None:
        raise BadInput(f"{option('test')} goes with {option('data')}")
    reading = {**(reading or {}), **({"test": test} if test else {})}
    visit = Visit(
        Invitation.parse(invitation, ca_file),
        Path(key),
        out,
        journal,
        allow_rerun=allow_rerun,
        once=once,
        accept_result=accept_result,
        give_up_after=give_up_after,
    )
    holdings = Holdings(OwnCopy(game, computing), data, predictions, reading)
    return visit.play(holdings, progress or no_progress, _log_reading)


class Visit:
    """Takes one key through a run, from where its journal left off, as far as it can go now."""

    name: str
    """The player's name, once `play` has the terms."""

    def __init__(
        self,
        invitation: Invitation,
        key_file: Path,
        out: str | Path | None,
        journal: str | Path | None,
        *,
        allow_rerun: bool,
        once: bool,
        accept_result: bool,
        give_up_after: float,
    ) -> None:
        self._invitation = invitation
        self._key_file = key_file
        self._key = load_key(key_file)
        self._out = Path(out or f"run-{invitation.run.hex()[:8]}")
        beside_key = key_file.with_name(key_file.name.removesuffix(".key") + ".journal")
        self._journal_file = Path(journal or beside_key)
        self._allow_rerun = allow_rerun
        self._once = once
        self._accept_result = accept_result
        self._give_up_after = give_up_after

    @cached_property
    def folder(self) -> OutFolder:
        return OutFolder(self._out)

    def play(
        self, holdings: Holdings, progress: Progress, confirm: Callable[[Offer], None]
    ) -> Report:
        """Join, draw and settle. `confirm` is asked before anything is signed, and may raise."""
        folder, path, run = self.folder, self._journal_file, self._invitation.run
        with open_journal(path, run, self._key.public) as journal, sole_player(path, run):
            stored = journal.header()
            header = Header.decode(stored) if stored else self._fetch_header()
            party = Party(header.terms, [self._key], journal)
            known = self._join(header, party, journal, holdings, progress, confirm)
            self._draw(party, progress)
            lines = itertools.chain([header.encode()], journal.blocks())
            try:
                folder.save_transcript(line + b"\n" for line in lines)
            except CannotWrite as error:
                raise CannotWrite(f"{error}. The journal has the whole run. {AGAIN}") from None
        settler = Settler(
            party.chain, self._key, self._ledger, folder, progress, self._once, self._give_up_after
        )
        return settler.settle(holdings.copy, known, accept_result=self._accept_result)

    def _join(
        self,
        header: Header,
        party: Party,
        journal: DiskJournal,
        holdings: Holdings,
        progress: Progress,
        confirm: Callable[[Offer], None],
    ) -> Mapping[int, int]:
        """Hold the player's files to the terms, and join the run if that is not done yet.

        Returns the game's values, by mask, that follow from the player's own rows.
        """
        terms, game = header.terms, header.checked_game()
        self.name = terms.names[seat_of(self._key, terms)]
        if self._once and not terms.parameters.asynchronous:
            raise BadInput(
                f"{option('once')} is for asynchronous runs. In this one all must stay online, "
                "and whoever leaves is recorded as withholding"
            )
        is_new = journal.header() is None
        if is_new and terms.parameters.asynchronous:
            self._refuse_second_commitment()
        reading, known = list[str](), dict[int, int]()
        if holdings.data is not None:
            known = check_own_rows(
                game, self.name, holdings.data, tell=reading.append, **holdings.reading
            )
            _check_against_pins(terms, known)
        if submission := self._predictions_to_seal(party, game, holdings):
            party.predictions = {self.name: submission.answers}
            reading += submission.lines
        check_rerun = partial(self._refuse_rerun, journal, terms)
        with before_joining(terms, game, holdings.copy, progress) as valued:
            if is_new:
                check_rerun()
            if is_new or submission:
                confirm(Offer(terms, valued, self.name, journal.earlier_runs(terms), reading))
            if is_new:
                journal.join(terms.game, header.encode(), check_rerun)
        return known

    def _predictions_to_seal(
        self, party: Party, game: Game, holdings: Holdings
    ) -> Submission | None:
        """Read the player's predictions, unless the run has none or it is too late for them."""
        source, shape = holdings.predictions, party.terms.parameters.sealed
        if shape is None:
            if source is not None:
                raise BadInput(f"{option('predictions')} is only for a run with a referee")
            return None
        assert isinstance(game, PredictionGame), "terms that seal predictions have their game"
        read = partial(read_answers, game.contest, source, **holdings.reading)
        if sealed := party.sealed_predictions(seat_of(self._key, party.terms)):
            try:
                changed = source is not None and shape.pack(read().answers) != sealed
                news = "Your predictions have changed since you committed." if changed else None
            except BadInput as error:
                news = f"Your predictions can no longer be read ({error})."
            if news:
                _log.warning(
                    "%s That changes nothing: the journal holds those that you committed to.",
                    printable(news),
                )
            return None
        if party.machine.phase in ("open", "close"):
            return None
        if source is not None:
            return read()
        if (status := self._status()) and status.phase in ("open", "close"):
            return None
        raise BadInput(f"each party to this run needs {option('predictions')}")

    def _draw(self, party: Party, progress: Progress) -> None:
        """Play the rounds to the close, or raise `MoreToDo` where a single visit ends."""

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
            path = self.folder.save_evidence(conviction.evidence)
            raise LedgerFault(
                f"{conviction}. Anyone can check it: fairdraw verify {path}"
            ) from None
        except ConnectionLost as error:
            raise ConnectionLost(f"{error}. {AGAIN}") from None
        if not party.done:
            player = seat_of(self._key, party.terms)
            raise next_visit(party.terms, party.machine, player, self._status())

    def _refuse_second_commitment(self) -> None:
        """Stop a player with a new journal before it signs, if the ledger has its commitment."""
        status = self._status()
        if status is None or (status.round, status.phase) != (1, "commit"):
            return
        if self.name not in status.waiting_for:
            raise forgotten_entry(self.name, status.round)

    def _refuse_rerun(self, journal: DiskJournal, terms: Terms) -> None:
        if not self._allow_rerun and (earlier := journal.earlier_run(terms.game)):
            raise BadInput(
                f"this key has joined a run of this game before: {earlier}. Whoever can start "
                "again until it likes the result multiplies the odds of cheating you. If you "
                f"agreed to a second run, pass {option('allow_rerun')}"
            )

    def _ledger(self) -> Rest:
        """A client of the ledger with a fresh pass, since a run can outlast one."""
        return Rest(self._invitation.ledger, read_pass(self._key_file, self._invitation.run))

    def _fetch_header(self) -> Header:
        return self._ledger().header(self._invitation.run, give_up_after=self._give_up_after)

    def _status(self) -> RunStatus | None:
        """Where the ledger says that the run stands, or None if it cannot be asked."""
        with suppress(FairdrawError):
            return self._ledger().status(self._invitation.run)
        return None


def _log_reading(offer: Offer) -> None:
    for line in offer.reading:
        _log.warning("%s", printable(line))


def _check_against_pins(terms: Terms, known: Mapping[int, int]) -> None:
    """Refuse terms that pin a value which the player's own files refute."""
    for pin in terms.pins or ():
        mask, pinned = mask_of_flags(pin.coalition), int(pin.value)
        if known.get(mask, pinned) != pinned:
            raise BadInput(
                f"your files give {as_decimal(known[mask])} for the coalition "
                f"{coalition_name(sorted(terms.names), mask)}, where the terms pin it at "
                f"{as_decimal(pinned)}"
            )
