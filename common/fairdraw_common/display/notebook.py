"""Moved to `fairdraw_common.results.notebook`."""

from fairdraw_common.results.notebook import Rows, as_frame, as_html, new_axes

__all__ = ["Rows", "as_frame", "as_html", "new_axes"]
