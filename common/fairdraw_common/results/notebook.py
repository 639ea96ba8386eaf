"""Rows of figures as a notebook shows them. pandas and Matplotlib load only on request."""

from collections.abc import Iterable, Mapping, Sequence
from decimal import Decimal
from html import escape
from typing import TYPE_CHECKING, Any

from fairdraw_common.errors import needs_extra

if TYPE_CHECKING:
    import pandas
    from matplotlib.axes import Axes

FigureRows = Sequence[Mapping[str, Any]]


def as_frame(rows: FigureRows) -> "pandas.DataFrame":
    """The rows as a DataFrame."""
    with needs_extra("notebook", "to_frame()"):
        import pandas
    return pandas.DataFrame(rows)


def as_html(headline: str, lines: Iterable[str], rows: FigureRows) -> str:
    """A headline, sentences and a table as HTML. Columns that hold nothing are left out."""
    columns = [name for name in rows[0] if any(row.get(name) is not None for row in rows)]
    head = "".join(f"<th>{escape(name)}</th>" for name in columns)
    body = "".join(
        "<tr>" + "".join(f"<td>{escape(_cell(row.get(name)))}</td>" for name in columns) + "</tr>"
        for row in rows
    )
    text = "".join(f"<p>{escape(line)}</p>" for line in lines)
    # The class keeps MathJax off amounts with a $.
    return (
        f'<div class="tex2jax_ignore mathjax_ignore"><p><b>{escape(headline)}</b></p>{text}'
        f"<table><thead><tr>{head}</tr></thead><tbody>{body}</tbody></table></div>"
    )


def new_axes(height: float) -> "Axes":
    """The axes of a new figure, so many inches high."""
    with needs_extra("notebook", "plot()"):
        from matplotlib import pyplot
    return pyplot.subplots(figsize=(7, height), layout="constrained")[1]


def _cell(value: object) -> str:
    if isinstance(value, tuple):
        return " to ".join(map(_cell, value))
    if isinstance(value, float):
        return f"{value:,.6g}"
    if isinstance(value, Decimal):
        return f"{value:,f}"
    if isinstance(value, int) and not isinstance(value, bool):
        return f"{value:,}"
    return "" if value is None else str(value)
