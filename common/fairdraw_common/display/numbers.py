"""Numbers and amounts, as the terminal and the page both write them."""

from decimal import ROUND_CEILING, ROUND_FLOOR, ROUND_HALF_EVEN, Context, Decimal


def number(value: float | None) -> str:
    if value is None:
        return "-"
    return f"{value:,.2f}".removesuffix(".00") if 1000 <= abs(value) < 1e15 else f"{value:.6g}"


def bound(value: float, *, up: bool = True, digits: int = 3) -> str:
    """Rounded so as to promise no more than the bound does."""
    rounding = ROUND_CEILING if up else ROUND_FLOOR
    exact = Decimal(repr(value))
    if 1000 <= abs(value) < 1e15 and digits > 3:
        return number(float(exact.quantize(Decimal("0.01"), rounding)))
    return number(float(Context(prec=digits, rounding=rounding).plus(exact)))


def to_places(value: float, places: int, rounding: str = ROUND_HALF_EVEN) -> str:
    return f"{Decimal(repr(value)).quantize(Decimal(1).scaleb(-places), rounding):z,f}"


def amount(money: Decimal | None) -> str:
    return "-" if money is None else f"{money:,f}"


def counted(count: int, thing: str) -> str:
    return f"{count:,} {thing}{'s' * (count != 1)}"
