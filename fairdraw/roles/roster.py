"""The public keys that the parties sent, as the organiser pasted or saved them."""

import re
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

from fairdraw.sheets.text import decode
from fairdraw_common.encoding.keys import refuse_weak
from fairdraw_common.errors import BadInput
from fairdraw_common.games.fields import at
from fairdraw_common.names import index_of, listed, lookalike_key
from fairdraw_common.terms.terms import Member
from fairdraw_player.storage.keyfile import PRIVATE_PREFIX, PUBLIC_PREFIX

_MAX_FILE_BYTES = 1 << 20
_LINE = re.compile(rf"[>\s]*{PUBLIC_PREFIX}([0-9a-f]{{64}})\s+(.+)", re.IGNORECASE)


def roster_of(
    sources: Iterable[str | Path], players: Sequence[str], custodian: Member | None = None
) -> dict[str, str]:
    """Each player's key, from public-key lines, files of them, or folders of .pub files."""
    spelled = {lookalike_key(name): name for name in players}
    keys: dict[str, str] = {}
    for place, line in _lines(sources):
        with at(place):
            key, name = _parse(line)
            if custodian and key == custodian.key and lookalike_key(name) not in spelled:
                continue  # The custodian's file may lie in the same folder.
            name = spelled.get(lookalike_key(name)) or players[index_of(name, players)]
            if keys.get(name, key) != key:
                raise BadInput(f"{name!r} has a different key already")
            if owners := [other for other in keys if keys[other] == key and other != name]:
                raise BadInput(f"this is also the key of {owners[0]!r}; each needs its own")
            keys[name] = key
    if missing := [name for name in players if name not in keys]:
        raise BadInput(f"the roster has no key for {listed(missing)}")
    return keys


def custodian_of(source: str | Path) -> Member:
    """From its public-key line, or a file that holds it."""
    is_line = isinstance(source, str) and PUBLIC_PREFIX in source.lower()
    lines = list(_lines([source if is_line else Path(source)]))
    if len(lines) != 1:
        raise BadInput(f"{source} must hold one public-key line, the custodian's, not {len(lines)}")
    with at(lines[0][0]):
        key, name = _parse(lines[0][1])
    return Member(name=name, key=key)


def _lines(sources: Iterable[str | Path]) -> Iterator[tuple[str, str]]:
    """Each line that is not blank or a comment, after the place where it stands."""
    lines = _all_lines(sources)
    return ((place, line) for place, line in lines if line.strip()[:1] not in ("", "#"))


def _all_lines(sources: Iterable[str | Path]) -> Iterator[tuple[str, str]]:
    for position, source in enumerate(sources, 1):
        if isinstance(source, str):
            yield f"roster line {position}", source
            continue
        for file in sorted(source.glob("*.pub")) if source.is_dir() else [source]:
            for number, line in enumerate(_text(file).split("\n"), 1):
                yield f"{file}: line {number}", line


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
