"""The public keys that the parties sent, as the organiser pasted or saved them."""

import re
from collections.abc import Iterable, Sequence
from pathlib import Path

from fairdraw.games.readers.text import decode
from fairdraw_common.encoding.keys import refuse_weak
from fairdraw_common.errors import BadInput
from fairdraw_common.games.fields import at
from fairdraw_common.names import index_of, listed, lookalike_key
from fairdraw_player.storage.keyfile import PRIVATE_PREFIX, PUBLIC_PREFIX

_MAX_FILE_BYTES = 1 << 20
_LINE = re.compile(rf"[>\s]*{PUBLIC_PREFIX}([0-9a-f]{{64}})\s+(.+)", re.IGNORECASE)


def read_roster(paths: Iterable[Path], players: Sequence[str]) -> dict[str, str]:
    """From files of public-key lines, or folders of .pub files."""
    lines = {}
    for path in paths:
        for file in sorted(path.glob("*.pub")) if path.is_dir() else [path]:
            for number, line in enumerate(_text(file).split("\n"), 1):
                lines[f"{file}: line {number}"] = line
    return roster_of(lines, players)


def roster_of(lines: dict[str, str], players: Sequence[str]) -> dict[str, str]:
    """Each player's key. `lines` maps the place where each line stands to its text."""
    spelled = {lookalike_key(name): name for name in players}
    keys: dict[str, str] = {}
    for place, line in lines.items():
        if not line.strip() or line.lstrip().startswith("#"):
            continue
        with at(place):
            key, name = _parse(line)
            name = spelled.get(lookalike_key(name)) or players[index_of(name, players)]
            if keys.get(name, key) != key:
                raise BadInput(f"{name!r} has a different key already")
            if owners := [other for other in keys if keys[other] == key and other != name]:
                raise BadInput(f"this is also the key of {owners[0]!r}; each needs its own")
            keys[name] = key
    if missing := [name for name in players if name not in keys]:
        raise BadInput(f"the roster has no key for {listed(missing)}")
    return keys


def _parse(line: str) -> tuple[str, str]:
    if PRIVATE_PREFIX in line:
        raise BadInput("this is a private key. Its owner should make a new one, and send the .pub")
    match = _LINE.fullmatch(line.strip())
    if match is None:
        raise BadInput(f"expected the line that `fairdraw keygen` prints: {PUBLIC_PREFIX}KEY NAME")
    try:
        return refuse_weak(match[1].lower()), match[2]
    except ValueError as error:
        raise BadInput(str(error)) from None


def _text(path: Path) -> str:
    with at(str(path)):
        try:
            with path.open("rb") as file:
                data = file.read(_MAX_FILE_BYTES + 1)
        except OSError as error:
            raise BadInput(error.strerror) from None
        if len(data) > _MAX_FILE_BYTES:
            raise BadInput("a roster can be at most 1 MiB")
        return decode(data, None)
