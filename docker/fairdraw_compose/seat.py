"""A seat: the folder that holds all that one container needs to join one run."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import fairdraw

EXAMPLES = Path(__file__).parents[2] / "examples"


@dataclass(frozen=True)
class Seat:
    """A container is given its own seat only, and so sees no other party's key."""

    folder: Path

    def make_keys(self, players: Sequence[str]) -> list[Path]:
        """Returns the files of their public lines."""
        self.folder.mkdir(mode=0o700, parents=True)
        stems = ["player"] if len(players) == 1 else [f"player{n}" for n in range(len(players))]
        for stem, name in zip(stems, players, strict=True):
            fairdraw.keygen(name, self.folder / f"{stem}.key")
        return [self.folder / f"{stem}.pub" for stem in stems]

    def invite(self, invitation: str, options: Mapping[str, object]) -> None:
        """`options` are the organiser's, under the names that the commands' parameters have."""
        text = json.dumps({**options, "invitation": invitation}, default=str)
        (self.folder / "options.json").write_text(text)

    @property
    def is_empty(self) -> bool:
        return not any(path.suffix == ".key" for path in self.folder.iterdir())

    def defaults(self, command: str) -> dict[str, Any]:
        """A command takes those that it knows, so a new option needs no mention here."""
        own = {
            "key": {"play": self.folder / "player.key", "attack": [self.folder]}.get(command),
            "out": self.folder / "out",
            "yes": True,
        }
        return own | dict(json.loads((self.folder / "options.json").read_text()))


def mark_latest(folder: Path) -> None:
    """Earlier runs keep their keys and transcripts beside it."""
    link = folder.with_name("latest")
    link.unlink(missing_ok=True)
    link.symlink_to(folder.name)
