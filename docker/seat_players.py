"""The compose file's set-up: makes the keys, creates a run, and hands out the invitation.

The game's first players are honest, each with a volume of its own. The rest are the coalition.
"""

import os
import sys
from pathlib import Path

import fairdraw


def public_line(key: Path, name: str) -> str:
    """A seat keeps its key from run to run, whatever it is called in the game."""
    if not key.exists():
        fairdraw.keygen(key.stem, key)
    return f"{key.with_suffix('.pub').read_text().split()[0]} {name}"


def main(seats: Path, ledger: str, token_file: Path) -> None:
    game = fairdraw.load_game(os.environ["GAME"])
    coalition, players = seats / "coalition", sorted(seats.glob("player*"))
    for stale in [*coalition.iterdir(), *seats.glob("*/invitation")]:
        stale.unlink(missing_ok=True)
    honest = players[: len(game.players) - 1]
    keys = [seat / "player.key" for seat in honest]
    keys += [coalition / f"cheater{n}.key" for n in range(len(game.players) - len(honest))]
    options = fairdraw.Options(
        protocol=os.environ["PROTOCOL"], epsilon=os.environ["EPSILON"], bound="tight"
    )
    roster = map(public_line, keys, game.players)
    token = token_file.read_text().strip()
    invitation = fairdraw.create(game, roster, options, ledger=ledger, token=token)
    for seat in [*honest, coalition]:
        (seat / "invitation").write_text(invitation)
    (coalition / "victim").write_text(game.players[0], "utf-8")
    print(invitation)


if __name__ == "__main__":
    try:
        main(Path(sys.argv[1]), sys.argv[2], Path(sys.argv[3]))
    except fairdraw.FairdrawError as error:
        sys.exit(f"error: {error}")
