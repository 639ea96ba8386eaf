"""Creates a run whose roster is made on the spot."""

import shutil
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path

from fairdraw.cli import shell
from fairdraw.cli.options.game import GameOptions
from fairdraw.cli.options.remote import Credentials
from fairdraw.games.questions import load_questions
from fairdraw.options.computing import Computing
from fairdraw.options.flags import given
from fairdraw.options.terms import Options
from fairdraw.roles.organiser import Proposal, propose
from fairdraw.sheets.folder import sheets_in
from fairdraw.terms.advice import foreseen_warnings
from fairdraw.terms.resolve import resolve
from fairdraw_compose.seat import EXAMPLES, Seat, by_flag

_OF_SEALED_RUNS = ("truth", "decimal", "sheet", "encoding")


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
        self._source, self._computing = source, computing
        self._ledger, self._credentials, self._custodian = ledger, credentials, custodian

    def seat(
        self, seats: Mapping[Seat, Sequence[str]], referee: Seat, flags: Mapping[str, object]
    ) -> str:
        """Make each seat's keys, create the run, and return the invitation.

        `referee` is one of the seats. It gets the referee's key, if the game is of predictions.
        """
        try:
            roster = [file for seat, names in seats.items() for file in seat.make_keys(names)]
            proposal = (
                self._sealed(seats, roster, referee)
                if self.parameters.sealed
                else propose(self.game, roster, self.options, self._custodian)
            )
            token = self._credentials.token(required=True) or ""
            invitation = proposal.create(self._ledger, token, self._credentials.ca_file)
        except BaseException:
            for seat in seats:
                shutil.rmtree(seat.folder, ignore_errors=True)
            raise
        for warning in foreseen_warnings(self.game, self.options):
            shell.tell(warning)
        for seat in seats:
            seat.invite({**self._flags(), **flags, "invitation": invitation})
        return invitation

    def _sealed(
        self, seats: Mapping[Seat, Sequence[str]], roster: list[Path], referee: Seat
    ) -> Proposal:
        """Hand each seat its parties' predictions, and propose a run on the questions alone."""
        settings = given(self._source)
        others = [Path(settings[name]) for name in ("truth", "baseline") if name in settings]
        files, _ = sheets_in(settings.pop("game"), others)
        for seat, names in seats.items():
            seat.keep_predictions([files[name] for name in names])
        questions = load_questions(**settings)
        return propose(questions, roster, self.options, self._custodian, referee.make_referee())

    def _flags(self) -> dict[str, object]:
        """What a seat needs to value the game. `play` takes no outcomes, but `attack` does."""
        settings = given(self._source)
        if self.parameters.sealed:
            settings = {name: settings[name] for name in _OF_SEALED_RUNS if name in settings}
        flags = by_flag(GameOptions, settings) | by_flag(Computing, self._computing)
        flags.pop("cache", None)  # Parties who distrust each other share no values.
        return flags
