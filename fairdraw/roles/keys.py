"""Before its first run, each party makes a key."""

import re
from pathlib import Path

from fairdraw.arguments import checked
from fairdraw_common.names import check_names
from fairdraw_player.storage.keyfile import create_key, public_line, write_new

_MOST_STEM_BYTES = 200
"""File systems allow a name 255 bytes, and the journal's name is longer than the key's."""


@checked
def keygen(name: str, path: str | Path) -> str:
    """Write a new private key to `path`, and return the line to send to the organiser.

    The line is also saved beside the key, with the ending .pub. A failure leaves neither file.
    """
    check_names([name])
    path = Path(path)
    line = public_line(create_key(path).public, name)
    try:
        write_new(public_path_of(path), line, private=False)
    except BaseException:
        path.unlink()
        raise
    return line


def default_path(name: str) -> Path:
    """The key file for a name, in characters that every file system takes."""
    stem = re.sub(r"\W+", "-", name).strip("-").encode()[:_MOST_STEM_BYTES].decode(errors="ignore")
    return Path(f"{stem or 'player'}.key")


def public_path_of(private: Path) -> Path:
    return private.with_name(private.name.removesuffix(".key") + ".pub")
