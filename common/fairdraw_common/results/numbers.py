"""Numbers and amounts, as a report's sentences, the terminal and the page all write them."""

from decimal import ROUND_CEILING, ROUND_FLOOR, ROUND_HALF_EVEN, Context, Decimal

_SECONDS = {"day": 24 * 3600, "hour": 3600, "minute": 60}


def number(value: float | None) -> str:
    """Writes a number briefly: to six digits, or to two decimals from 1,000 up."""
    if value is None:
        return "-"
    return f"{value:,.2f}".removesuffix(".00") if 1000 <= abs(value) < 1e15 else f"{value:.6g}"


def bound(value: float, *, up: bool = True, digits: int = 3) -> str:
    """Writes a bound briefly, rounded so as to promise no more than it does."""
    rounding = ROUND_CEILING if up else ROUND_FLOOR
    exact = Decimal(repr(value))
    if 1000 <= abs(value) < 1e15 and digits > 3:
        return number(float(exact.quantize(Decimal("0.01"), rounding)))
    return number(float(Context(prec=digits, rounding=rounding).plus(exact)))


def to_places(value: float, places: int, rounding: str = ROUND_HALF_EVEN) -> str:
    """Writes a number with exactly so many decimals, and a zero without a sign."""
    return f"{Decimal(repr(value)).quantize(Decimal(1).scaleb(-places), rounding):z,f}"


def amount(money: Decimal | None, currency: str | None = None) -> str:
    """Writes money in full, with thousands separators."""
    if money is None:
        return "-"
    return f"{money:,f} {currency}" if currency else f"{money:,f}"


def counted(count: int, thing: str) -> str:
    """Writes "1 round" or "2 rounds"."""
    return f"1 {thing}" if count == 1 else f"{count:,} {thing}s"


def duration(milliseconds: int) -> str:
    """Writes a time in the largest unit that divides it."""
    for unit, seconds in _SECONDS.items():
        if milliseconds % (1000 * seconds) == 0:
            return counted(milliseconds // (1000 * seconds), unit)
    return f"{milliseconds / 1000:g} s"
