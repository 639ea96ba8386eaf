"""A private key on disk, and the one line that a party sends to the organiser."""

import os
import re
import stat
from pathlib import Path

from fairdraw_common.encoding.keys import SigningKey
from fairdraw_common.errors import BadInput, option

PUBLIC_PREFIX = "fairdraw1:"
PRIVATE_PREFIX = "fairdraw1-private:"
_PRIVATE = re.compile(re.escape(PRIVATE_PREFIX) + "([0-9a-f]{64})")


def create_key(path: Path) -> SigningKey:
    key = SigningKey.generate()
    try:
        descriptor = os.open(path, os.O_WRONLY | os.O_CREAT | os.O_EXCL, 0o600)
        with os.fdopen(descriptor, "w") as file:
            file.write(f"{PRIVATE_PREFIX}{key.secret.hex()}\n")
            file.flush()
            os.fsync(descriptor)
    except FileExistsError:
        raise BadInput(f"{path} exists, and a key is never overwritten") from None
    except OSError as error:
        raise BadInput(f"cannot write {path}: {error.strerror}") from None
    return key


def load_key(path: Path) -> SigningKey:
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
    if os.name == "posix" and mode & (stat.S_IRWXG | stat.S_IRWXO):
        raise BadInput(f"others can read the key {path}; run: chmod 600 {path}")
    return SigningKey(bytes.fromhex(match[1]))


def public_line(key: str, name: str) -> str:
    return f"{PUBLIC_PREFIX}{key} {name}"
