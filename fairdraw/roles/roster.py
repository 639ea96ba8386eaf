"""The public keys that the parties sent, as the organiser pasted or saved them."""

import re
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

from fairdraw.roles.keys import public_path_of
from fairdraw.sheets.text import decode
from fairdraw_common.encoding.keys import SigningKey, refuse_weak
from fairdraw_common.errors import BadInput
from fairdraw_common.games.fields import at, tidy_name
from fairdraw_common.names import index_of, listed, lookalike_key
from fairdraw_common.terms.terms import Member
from fairdraw_player.storage.keyfile import PRIVATE_PREFIX, PUBLIC_PREFIX, load_key

_MAX_FILE_BYTES = 1 << 20
_LINE = re.compile(rf"[>\s]*{PUBLIC_PREFIX}([0-9a-f]{{64}})\s+(.+)", re.IGNORECASE)


def roster_of(
    sources: Iterable[str | Path], players: Sequence[str] | None, attester: Member | None = None
) -> dict[str, str]:
    """Each player's key, from public-key lines, files of them, or folders of .pub files.

    If the game names no `players`, they are whoever sent a key, in order of name.
    """
    spelled = {lookalike_key(name): name for name in players or ()}
    keys: dict[str, str] = {}
    for place, line in _lines(sources):
        with at(place):
            key, name = _parse(line)
            if attester and key == attester.key and lookalike_key(name) not in spelled:
                continue  # The custodian's or the referee's file may lie in the same folder.
            if players is None:
                name = spelled.setdefault(lookalike_key(name), tidy_name(name))
            else:
                name = spelled.get(lookalike_key(name)) or players[index_of(name, players)]
            if keys.get(name, key) != key:
                raise BadInput(f"{name!r} has a different key already")
            if owners := [other for other in keys if keys[other] == key and other != name]:
                raise BadInput(f"this is also the key of {owners[0]!r}; each needs its own")
            keys[name] = key
    if missing := [name for name in players or () if name not in keys]:
        raise BadInput(f"the roster has no key for {listed(missing)}")
    if not keys:
        raise BadInput("the roster has no party's key")
    return dict(sorted(keys.items()))


def attester_of(source: str | Path, role: str) -> Member:
    """The custodian or the referee, from its public-key line or a file that holds it."""
    lines = list(_lines([source if _is_line(source) else Path(source)]))
    if len(lines) != 1:
        raise BadInput(f"{source} must hold one public-key line, the {role}'s, not {len(lines)}")
    with at(lines[0][0]):
        key, name = _parse(lines[0][1])
    return Member(name=name, key=key)


def referee_of(source: str | Path) -> tuple[Member, SigningKey | None]:
    """The referee, and its private key if `source` is that file. Its name is then in the .pub."""
    if _is_line(source) or PRIVATE_PREFIX not in _text(Path(source)):
        return attester_of(source, "referee"), None
    key, public = load_key(Path(source)), public_path_of(Path(source))
    named = attester_of(public, "referee") if public.exists() else None
    name = named.name if named and named.key == key.public else Path(source).stem
    return Member(name=name, key=key.public), key


def _is_line(source: str | Path) -> bool:
    return isinstance(source, str) and PUBLIC_PREFIX in source.lower()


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
