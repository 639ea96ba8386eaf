"""Tables, numbers and amounts, for people."""

from typing import TYPE_CHECKING

from fairdraw_common.results.numbers import amount, counted, duration, number

if TYPE_CHECKING:
    from rich.console import JustifyMethod
    from rich.table import Table

__all__ = ["amount", "counted", "duration", "number", "table"]


def table(*headings: str, text_columns: int = 1) -> "Table":
    """An empty table with text on the left and numbers on the right, which cuts nothing short."""
    from rich.table import Table

    result = Table(box=None, pad_edge=False)
    for column, heading in enumerate(headings):
        side: JustifyMethod = "left" if column < text_columns else "right"
        result.add_column(heading, justify=side, overflow="fold")
    return result
