"""Tables, numbers and amounts, for people."""

from decimal import ROUND_CEILING, ROUND_FLOOR, Context, Decimal
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from rich.console import JustifyMethod
    from rich.table import Table

_TIMES = {"day": 24 * 3600, "hour": 3600, "minute": 60}


def table(*headings: str, text_columns: int = 1) -> "Table":
    """Text on the left, numbers on the right. Nothing is cut short to fit the window."""
    from rich.table import Table

    result = Table(box=None, pad_edge=False)
    for column, heading in enumerate(headings):
        side: JustifyMethod = "left" if column < text_columns else "right"
        result.add_column(heading, justify=side, overflow="fold")
    return result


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


def amount(money: Decimal | None) -> str:
    return "-" if money is None else f"{money:,f}"


def counted(count: int, thing: str) -> str:
    return f"{count:,} {thing}{'s' * (count != 1)}"


def duration(milliseconds: int) -> str:
    for unit, seconds in _TIMES.items():
        if milliseconds % (1000 * seconds) == 0:
            return counted(milliseconds // (1000 * seconds), unit)
    return f"{milliseconds / 1000:g} s"
