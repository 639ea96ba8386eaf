"""Tables, numbers and amounts, for people."""

from typing import TYPE_CHECKING

from fairdraw_common.display.numbers import amount, counted, number

if TYPE_CHECKING:
    from rich.console import JustifyMethod
    from rich.table import Table

__all__ = ["amount", "counted", "duration", "number", "table"]

_TIMES = {"day": 24 * 3600, "hour": 3600, "minute": 60}


def table(*headings: str, text_columns: int = 1) -> "Table":
    """Text on the left, numbers on the right. Nothing is cut short to fit the window."""
    from rich.table import Table

    result = Table(box=None, pad_edge=False)
    for column, heading in enumerate(headings):
        side: JustifyMethod = "left" if column < text_columns else "right"
        result.add_column(heading, justify=side, overflow="fold")
    return result


def duration(milliseconds: int) -> str:
    for unit, seconds in _TIMES.items():
        if milliseconds % (1000 * seconds) == 0:
            return counted(milliseconds // (1000 * seconds), unit)
    return f"{milliseconds / 1000:g} s"
