"""Moved to `fairdraw_common.results.numbers`."""

from fairdraw_common.results.numbers import amount, bound, counted, duration, number

__all__ = ["amount", "bound", "counted", "duration", "number"]
