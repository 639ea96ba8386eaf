"""A private key on disk, and the one line that a party sends to the organiser."""

import os
import re
import stat
from contextlib import suppress
from io import FileIO
from pathlib import Path

from fairdraw_common.encoding.keys import SigningKey
from fairdraw_common.errors import BadInput, option
from fairdraw_player.storage.files import create_private, make_durable, make_name_durable, write_all

PUBLIC_PREFIX = "fairdraw1:"
PRIVATE_PREFIX = "fairdraw1-private:"
_PRIVATE = re.compile(re.escape(PRIVATE_PREFIX) + "([0-9a-f]{64})")
_NO_MODES = "under WSL's /mnt/c or in a folder that Docker Desktop shares"


def create_key(path: Path) -> SigningKey:
    """Make a key, and write it to a new file that only its owner can read."""
    key = SigningKey.generate()
    write_new(path, f"{PRIVATE_PREFIX}{key.secret.hex()}", private=True)
    return key


def write_new(path: Path, line: str, *, private: bool) -> None:
    """Write half of a key pair whole, or leave no file."""
    try:
        # An empty file holds no key. It is what a crash at the wrong moment leaves.
        if path.is_file() and not path.is_symlink() and not path.stat().st_size:
            path.unlink()
        file = create_private(path) if private else FileIO(path, "x")
        try:
            with file:
                if private:
                    _make_private(file, path)
                write_all(file, f"{line}\n".encode())
                make_durable(file.fileno())
        except BaseException:
            path.unlink()
            raise
    except FileExistsError:
        raise BadInput(f"{path} exists, and a key is never overwritten") from None
    except OSError as error:
        raise BadInput(f"cannot write {path}: {error.strerror}") from None
    make_name_durable(path)


def load_key(path: Path) -> SigningKey:
    """Read a private key, unless other users can read it too."""
    try:
        with path.open(encoding="utf-8-sig", errors="replace") as file:
            text, mode = file.read(200).strip(), os.fstat(file.fileno()).st_mode
    except OSError as error:
        raise BadInput(f"cannot read the key {path}: {error.strerror}") from None
    match = _PRIVATE.fullmatch(text)
    if match is None:
        what = "a public key" if text.startswith(PUBLIC_PREFIX) else "not a fairdraw key"
        raise BadInput(
            f"{path} is {what}; {option('key')} takes the file that `fairdraw keygen` made"
        )
    if _others_can_read(mode):
        raise BadInput(
            f"others can read the key {path}; run: chmod 600 {path}. If that changes nothing, as "
            f"{_NO_MODES}, first move the key and its journal to your home folder"
        )
    return SigningKey(bytes.fromhex(match[1]))


def public_line(key: str, name: str) -> str:
    """A party's line in a roster."""
    return f"{PUBLIC_PREFIX}{key} {name}"


def _make_private(file: FileIO, path: Path) -> None:
    """Refuse a new file in a place that ignores modes, where the key could never be loaded."""
    if _others_can_read(os.fstat(file.fileno()).st_mode):
        with suppress(OSError):
            path.chmod(0o600)
    if _others_can_read(os.fstat(file.fileno()).st_mode):
        raise BadInput(
            f"a file in {path.absolute().parent} cannot be kept from other users, as happens "
            f"{_NO_MODES}. Make the key in your home folder: {option('key', f'~/{path.name}')}"
        )


def _others_can_read(mode: int) -> bool:
    return os.name == "posix" and bool(mode & (stat.S_IRWXG | stat.S_IRWXO))
