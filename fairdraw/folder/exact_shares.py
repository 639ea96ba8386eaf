"""The shares.csv of a game's exact values, which needs no run."""

from collections.abc import Sequence
from decimal import Decimal
from pathlib import Path
from typing import Any

from fairdraw.folder.write import OutFolder
from fairdraw_common.display.shares_csv import as_csv
from fairdraw_common.errors import BadInput, option


class SharesFile(OutFolder):
    """Writes exact shares, and refuses at once a place where that would destroy something."""

    def __init__(self, out: Path, game_file: Path) -> None:
        """Checks the place to write to. `out` is a folder, unless it ends in .csv."""
        self.file = out if out.suffix.lower() == ".csv" else out / "shares.csv"
        super().__init__(self.file.parent)
        if self.file.name.lower() == "shares.csv" and self.transcript.exists():
            raise BadInput(
                f"{self.path} holds a run, whose shares.csv stays; give another {option('out')}"
            )
        if self.file.exists() and game_file.exists() and self.file.samefile(game_file):
            raise BadInput(f"{self.file} is the game itself; give another {option('out')}")

    def save(self, players: Sequence[dict[str, Any]]) -> Path:
        """Writes the players of a game's summary, and returns the file's path."""
        if players[0]["shapley"] is None:
            raise BadInput(
                f"this game's exact values are not known, so give {option('out')} to `fairdraw run`"
            )
        pays = "payout" in players[0]
        rows: list[list[object]] = [["player", "share", "payout"] if pays else ["player", "share"]]
        for player in players:
            money = [Decimal(player["payout"])] if pays else []
            rows.append([player["name"], player["shapley"], *money])
        return self._save(self.file.name, as_csv(rows))
