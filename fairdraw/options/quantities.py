"""Numbers, times and ranges as users type them."""

import math
import re
from datetime import datetime
from decimal import Decimal
from fractions import Fraction

from fairdraw_common.errors import BadInput, option

Number = int | float | str | Fraction | Decimal
"""Read as written: 0.1 is exactly 1/10, and "60/19" is allowed."""

_LARGEST = 10**305
_SECONDS = {"": 1, "s": 1, "m": 60, "min": 60, "h": 3600, "d": 24 * 3600}


def exact(name: str, number: Number) -> Fraction:
    """The value of an option that cannot be negative."""
    value = _signed(number)
    if value is None or value < 0:
        raise BadInput(
            f"{option(name)} must be a positive number, such as 0.05 or 60/19, not {number!r}"
        )
    if value > _LARGEST:
        raise BadInput(f"{option(name)} must be at most 1e305, not {number!r}")
    return value


def milliseconds(name: str, duration: Number) -> int:
    """The length of a time that is given in seconds, or as text such as 90s, 12h or 2d."""
    amount, unit = re.split(r"(?=[a-z]*\Z)", str(duration).strip().lower(), maxsplit=1)
    if unit not in _SECONDS or (_signed(amount) or 0) < 0 or _signed(amount) is None:
        raise BadInput(
            f"{option(name)} must be a positive number of seconds, or a time such as 90s, 15m, 12h "
            f"or 2d, not {duration!r}"
        )
    return math.ceil(1000 * _SECONDS[unit] * exact(name, amount))


def moment(name: str, when: str | datetime) -> int:
    """Seconds since 1970, for a date and time with its zone, such as 2027-01-09T23:00Z."""
    try:
        parsed = datetime.fromisoformat(str(when).strip())
    except ValueError:
        parsed = None
    # With no zone, parties in different places would each read another deadline.
    if parsed is None or parsed.utcoffset() is None:
        raise BadInput(
            f"{option(name)} must be a date and a time with its zone, such as 2027-01-09T23:00Z or "
            f"2027-01-09T18:00-05:00, not {str(when)!r:.40}"
        )
    return math.floor(parsed.timestamp())


def span(name: str, ends: str | tuple[Number, Number]) -> tuple[Fraction, Fraction]:
    """The two ends of a range that is given as LO:HI, or as a pair."""
    parts = [_signed(end) for end in (ends.split(":") if isinstance(ends, str) else ends)]
    match parts:
        case [Fraction() as low, Fraction() as high] if low <= high:
            return low, high
    raise BadInput(f"{option(name)} must be LO:HI with LO at most HI, such as 0:1, not {ends!r}")


def _signed(number: Number) -> Fraction | None:
    from fairdraw_common.games.numbers import parse_decimal  # It imports NumPy.

    top, slash, bottom = str(number).replace("_", "").partition("/")
    above, below = parse_decimal(top.strip()), parse_decimal(bottom.strip()) if slash else 1
    return Fraction(above, below) if above is not None and below and below > 0 else None
