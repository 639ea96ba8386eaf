"""One honest player in a run between machines, from invitation to report."""

import itertools
from collections.abc import Callable
from functools import cached_property
from pathlib import Path
from typing import Unpack

from fairdraw.games.python.session import Computing, readying
from fairdraw.roles.auditor import read_pass
from fairdraw.roles.out_folder import OutFolder
from fairdraw_common import verifier
from fairdraw_common.chain.evidence import LedgerConvicted
from fairdraw_common.chain.transcript import Header, file_chunks
from fairdraw_common.errors import BadInput, ConnectionLost, LedgerFault, option
from fairdraw_common.games.game import Game
from fairdraw_common.progress import Progress, no_progress
from fairdraw_common.results.report import Report
from fairdraw_common.terms.terms import Terms, check_values
from fairdraw_player.net.address import Invitation
from fairdraw_player.net.event_loop import run_to_end
from fairdraw_player.net.rest import Rest
from fairdraw_player.net.websocket import GIVE_UP_SECONDS, Client
from fairdraw_player.party import Party, seat_of
from fairdraw_player.storage.disk_journal import DiskJournal, open_journal
from fairdraw_player.storage.keyfile import load_key

Confirm = Callable[[Terms, Game, str], None]
"""Shown the terms, the game and the player's own name before a run is joined. Raises to decline."""


def play(
    invitation: str,
    key: str | Path,
    *,
    game: Game,
    out: str | Path,
    journal: str | Path | None = None,
    allow_rerun: bool = False,
    give_up_after: float = GIVE_UP_SECONDS,
    ca_file: str | Path | None = None,
    progress: Progress | None = None,
    **computing: Unpack[Computing],
) -> Report:
    """Play the run that the invitation names, if its game is `game`, and return the report.

    The invitation fixes the terms, so calling this accepts them. `out` receives the transcript.
    """
    seat = Seat(Invitation.parse(invitation, ca_file), Path(key), out, journal, give_up_after)
    return seat.play(game, allow_rerun, progress or no_progress, **computing)


class Seat:
    """A key's place in one run."""

    name: str
    """Known once `play` has the terms."""

    def __init__(
        self,
        invitation: Invitation,
        key_file: Path,
        out: str | Path | None,
        journal: str | Path | None,
        give_up_after: float,
    ) -> None:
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
        own_game: Game | None,
        allow_rerun: bool,
        progress: Progress,
        confirm: Confirm = lambda terms, game, name: None,
        **computing: Unpack[Computing],
    ) -> Report:
        folder, evaluating = self.folder, readying(own_game, progress=progress, **computing)
        with open_journal(self._journal_file, self._invitation.run, self._key.public) as journal:
            stored = journal.header()
            header = Header.decode(stored) if stored else self._fetch_header()
            terms = header.terms
            self.name = terms.names[seat_of(self._key, terms)]
            with evaluating(header.checked_game()) as game:
                check_values(terms, game)
                if stored is None:
                    if not allow_rerun:
                        _refuse_rerun(journal, terms)
                    confirm(terms, game, self.name)
                    journal.join(terms.game, header.encode())
            self._draw(terms, journal, folder, progress)
            lines = itertools.chain([header.encode()], journal.blocks())
            folder.save_transcript(line + b"\n" for line in lines)
        result = verifier.verify_transcript(
            file_chunks(folder.transcript), run=terms.run, evaluating=evaluating, progress=progress
        )
        folder.save_result(result)
        return result.report

    def _fetch_header(self) -> Header:
        run = self._invitation.run
        return Rest(self._invitation.ledger, read_pass(self._key_file, run)).header(run)

    def _draw(
        self, terms: Terms, journal: DiskJournal, folder: OutFolder, progress: Progress
    ) -> None:
        party = Party(terms, [self._key], journal)

        def tell_progress() -> None:
            machine = party.machine
            stage = (
                f"Drawing, round {machine.height}" if machine.height else "Waiting for the others"
            )
            progress(stage, machine.sampler.samples, machine.sampler.target)

        tell_progress()
        client = Client(
            party, self._invitation, give_up_after=self._give_up_after, on_block=tell_progress
        )
        try:
            run_to_end(client.play())
        except LedgerConvicted as conviction:
            path = folder.save_evidence(conviction.evidence)
            raise LedgerFault(
                f"{conviction}. Anyone can check it: fairdraw verify {path}"
            ) from None
        except ConnectionLost as error:
            raise ConnectionLost(f"{error}. The same command takes the run up again") from None


def _refuse_rerun(journal: DiskJournal, terms: Terms) -> None:
    if earlier := journal.earlier_run(terms.game):
        raise BadInput(
            f"this key has joined a run of this game before: {earlier}. Whoever can start again "
            "until it likes the result multiplies the odds of cheating you. If you agreed to a "
            f"second run, pass {option('allow_rerun')}"
        )
