"""Errors, typed by who is at fault. Every message is fit to show to a user."""

from collections.abc import Iterator
from contextlib import contextmanager


class FairdrawError(Exception):
    """The base of every error that fairdraw raises on purpose."""


class BadInput(FairdrawError):
    """The user's file, option or function cannot be used."""


class Malformed(BadInput):
    """Bytes from elsewhere are not in the format that they claim."""


class NotFound(BadInput):
    """The run or sample that was asked for does not exist, or may not be read."""


class PlayerFault(FairdrawError):
    """A player sent something that the protocol does not allow."""


class LedgerFault(FairdrawError):
    """The ledger sent something that the protocol does not allow."""


class InvalidTranscript(FairdrawError):
    """A transcript fails verification. The message names the block."""


class ConnectionLost(FairdrawError):
    """A service cannot be reached or has stopped. Nobody is proved to have cheated."""


@contextmanager
def needs_extra(extra: str, purpose: str) -> Iterator[None]:
    """Turn a failed import of an optional dependency into the command that installs it."""
    try:
        yield
    except ImportError as error:
        raise BadInput(
            f"{purpose} needs the '{extra}' extra ({error}). "
            f'In the fairdraw checkout, run: pip install ".[{extra}]"'
        ) from error
