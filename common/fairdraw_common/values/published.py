"""The values that an earlier evaluation left in a run's folder. Nobody has signed them."""

import os
from pathlib import Path
from typing import Self

from fairdraw_common.chain.transcript import file_chunks, lines_of
from fairdraw_common.encoding import canonical
from fairdraw_common.errors import BadInput, InvalidTranscript, Malformed, option
from fairdraw_common.games.game import Game
from fairdraw_common.games.kinds.costly import CostlyGame
from fairdraw_common.terms.terms import Terms
from fairdraw_common.values.claimed import Claimed, ValueTable
from fairdraw_common.values.lines import read_values
from fairdraw_common.values.source import AtHand


class Published(Claimed):
    """Takes the file's word for every value but those of a spot check."""

    basis = "claimed"

    def __init__(self, terms: Terms, game: CostlyGame, at_hand: AtHand) -> None:
        if at_hand.published is None:
            raise BadInput(f"{option('spot_check')} needs published values")
        self._path = at_hand.published
        try:
            pairs = read_values(game, lines_of(file_chunks(self._path)))
            super().__init__(terms, game, at_hand, ValueTable(len(game.players), pairs))
        except Malformed as error:
            raise InvalidTranscript(f"{self._path}, {error}") from None
        if len(self.table.repeated_rows()):
            raise InvalidTranscript(f"{self._path} gives a coalition twice")

    @classmethod
    def offered(cls, terms: Terms, game: Game, at_hand: AtHand) -> Self | None:
        if at_hand.spot_check is None or not isinstance(game, CostlyGame):
            return None
        return cls(terms, game, at_hand)

    def fault(self, claim: str) -> InvalidTranscript:
        return InvalidTranscript(f"{self._path} states {claim}")

    def false_value(self, mask: int, claimed: int, computed: int) -> InvalidTranscript:
        return InvalidTranscript(f"{self._path} {self.game.difference(mask, claimed, computed)}")


def holds_values_of(game: CostlyGame, path: Path | None) -> bool:
    """False if there is no such file, or if a run of another game left it there."""
    if path is None or not os.path.isfile(path):  # noqa: PTH113  # Path.is_file can raise.
        return False
    try:
        header = canonical.decode(next(lines_of(file_chunks(path)), b""))
    except BadInput:
        return True  # Reading it will say what is wrong.
    named = header.get("game") if isinstance(header, dict) else None
    return named in (None, game.values_digest)
