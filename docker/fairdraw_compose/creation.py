"""Creates a run whose roster is made on the spot."""

import shutil
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path

import fairdraw
from fairdraw.cli import shell
from fairdraw.cli.options.game import GameOptions
from fairdraw.cli.options.remote import Credentials
from fairdraw.options.computing import Computing
from fairdraw.options.flags import given
from fairdraw.options.terms import Options
from fairdraw.terms.advice import foreseen_warnings
from fairdraw.terms.resolve import resolve
from fairdraw_compose.seat import EXAMPLES, Seat, by_flag


class Creation:
    """A run that is about to be created. Its game and its terms have been checked."""

    def __init__(
        self,
        source: GameOptions,
        options: Options,
        computing: Computing,
        ledger: str,
        credentials: Credentials,
        custodian: Path | None,
    ) -> None:
        if not source.game.exists() and (EXAMPLES / source.game).exists():
            source = replace(source, game=EXAMPLES / source.game)
        self.game, self.options = source.load(computing), options
        self.parameters = resolve(options, self.game)
        self._ledger, self._credentials, self._custodian = ledger, credentials, custodian
        self._flags = by_flag(GameOptions, given(source)) | by_flag(Computing, computing)
        self._flags.pop("cache", None)  # Parties who distrust each other share no values.

    def seat(self, seats: Mapping[Seat, Sequence[str]], flags: Mapping[str, object]) -> str:
        """Make each seat's keys, create the run, and return the invitation."""
        try:
            invitation = fairdraw.create(
                self.game,
                [file for seat, names in seats.items() for file in seat.make_keys(names)],
                self.options,
                ledger=self._ledger,
                token=self._credentials.token(required=True) or "",
                custodian=self._custodian,
                ca_file=self._credentials.ca_file,
            )
        except BaseException:
            for seat in seats:
                shutil.rmtree(seat.folder, ignore_errors=True)
            raise
        for warning in foreseen_warnings(self.game, self.options):
            shell.tell(warning)
        for seat in seats:
            seat.invite({**self._flags, **flags, "invitation": invitation})
        return invitation
