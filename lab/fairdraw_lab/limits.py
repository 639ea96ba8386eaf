"""What the lab refuses to compute."""

from decimal import Decimal

from fairdraw_common.errors import BadInput

MEMORY_LIMIT = 2 * 10**9
"""Bytes, for any one table."""

WORK_LIMIT = 10**12
"""Updates of one state at one budget, in one run of the recurrence: some tens of minutes."""


def require_memory(size: int, cause: str, advice: str) -> None:
    """Refuse a table of this many bytes if it is past the limit."""
    if size > MEMORY_LIMIT:
        raise BadInput(
            f"{cause}, which would take {short_count(size // 10**9)} GB or more; "
            f"the limit is {MEMORY_LIMIT // 10**9} GB. {advice}"
        )


def short_count(number: int) -> str:
    """A number of any size, short enough to read."""
    return f"{number:,}" if number < 10**18 else f"{Decimal(number):.2e}"
