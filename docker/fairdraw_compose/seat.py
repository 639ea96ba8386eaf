"""A seat: the folder that holds all that one container needs to join one run."""

import json
import shutil
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, get_type_hints

import typer

import fairdraw
from fairdraw.cli import app
from fairdraw.options.flags import Flag

EXAMPLES = Path(__file__).parents[2] / "examples"


@dataclass(frozen=True)
class Seat:
    """A container is given its own seat only, and so sees no other party's key."""

    folder: Path

    def make_keys(self, players: Sequence[str]) -> list[Path]:
        """Make a key for each player, and return the files of their public lines."""
        self.folder.mkdir(mode=0o700, parents=True)
        stems = ["player"] if len(players) == 1 else [f"player{n}" for n in range(len(players))]
        for stem, name in zip(stems, players, strict=True):
            fairdraw.keygen(name, self.folder / f"{stem}.key")
        return [self.folder / f"{stem}.pub" for stem in stems]

    def make_referee(self) -> Path:
        """Make the referee's key, and return its file."""
        fairdraw.keygen("referee", self.folder / "referee.key")
        return self.folder / "referee.key"

    def keep_predictions(self, files: Sequence[Path]) -> None:
        """Copy in the files that this seat's players will seal."""
        (self.folder / "predictions").mkdir()
        for file in files:
            shutil.copyfile(file, self.folder / "predictions" / file.name)

    def invite(self, flags: Mapping[str, object]) -> None:
        """Keep the invitation and the organiser's options, under their flags' names."""
        (self.folder / "options.json").write_text(json.dumps(flags, default=str))

    @property
    def flags(self) -> dict[str, Any]:
        """What `invite` kept."""
        return dict(json.loads((self.folder / "options.json").read_text()))

    @property
    def is_empty(self) -> bool:
        return not any(path.suffix == ".key" for path in self.folder.iterdir())

    def run(self, command: str, arguments: Sequence[str] = (), **flags: object) -> int:
        """Run a fairdraw command from this seat, and return its exit status.

        The command takes those of the seat's options that it knows, so a new option needs no
        mention here. `flags` override them, and `arguments` override both.
        """
        known = self._own_files(command) | {"yes": True} | self.flags | flags
        commands: Any = typer.main.get_command(app)
        defaults = {
            parameter.name: known[name]
            for parameter in commands.commands[command].params
            if (name := max(parameter.opts, key=len).removeprefix("--")) in known
        }
        try:
            commands([command, *arguments], prog_name="fairdraw", default_map={command: defaults})
        except SystemExit as ending:
            return int(ending.code or 0)
        return 0

    def _own_files(self, command: str) -> dict[str, object]:
        """The flags that name this seat's files, as that command takes them."""
        key: object = self.folder / ("referee.key" if command == "attest" else "player.key")
        predictions = next(self.folder.glob("predictions/*"), None)
        if command == "attack":
            key, predictions = [self.folder], predictions and predictions.parent
        if command == "verify":
            key = None  # It reads a private run with the operator's token.
        return {"key": key, "predictions": predictions, "out": self.folder / "out"}


def by_flag(group: type, options: Mapping[str, object]) -> dict[str, object]:
    """Some options of a group under their flags' names: an attack's `budget` is attack-budget."""
    hints = get_type_hints(group, include_extras=True)

    def flag_of(name: str) -> str:
        marks = getattr(hints[name], "__metadata__", ())
        named = next((mark.name for mark in marks if isinstance(mark, Flag)), None)
        return (named or name).removeprefix("--").replace("_", "-")

    return {flag_of(name): value for name, value in options.items()}


def mark_latest(folder: Path) -> None:
    """Point the link `latest` at this folder. Earlier runs keep their own beside it."""
    link = folder.with_name("latest")
    link.unlink(missing_ok=True)
    link.symlink_to(folder.name)
