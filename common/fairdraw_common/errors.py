"""Errors, typed by who is at fault. Every message is fit to show to a user.

An error carries the options that it speaks of, and each front end spells them: Python and REST
read `max_samples` where the command line has its flag.
"""

import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import datetime

_OPTION = re.compile("\x1e([\\w.]+)=([^\x1f]*)\x1f")


def option(name: str, value: object = "") -> str:
    """Stands for an option, or for one value of it, in an error's message."""
    return f"\x1e{name}={value}\x1f"


def _as_argument(name: str, value: str) -> str:
    """An option as Python and REST spell it."""
    return f"{name}={value if value.isdigit() else repr(value)}" if value else f"`{name}`"


class FairdrawError(Exception):
    """The base of every error that fairdraw raises on purpose."""

    def __init__(self, message: object = "") -> None:
        self.template = str(message)
        """The message with its options not yet spelled, for quoting in another error."""
        super().__init__(self.worded(_as_argument))

    def worded(self, spell: Callable[[str, str], str]) -> str:
        """The message, with `spell(name, value)` for each option."""
        return _OPTION.sub(lambda match: spell(*match.groups()), self.template)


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


class CustodianFault(InvalidTranscript):
    """The custodian signed something false. The message says what."""


class NotAttested(FairdrawError):
    """The run's custodian or referee has not attested, so there are no shares yet."""


class MoreToDo(FairdrawError):
    """A visit to an asynchronous run is over, and the player must come back."""

    come_back_by: datetime | None = None
    """The deadline for the next visit, or None if nothing is lost by coming late."""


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
