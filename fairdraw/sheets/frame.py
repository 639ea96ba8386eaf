"""The cells of a pandas DataFrame. We never import pandas: whoever has a frame has done so."""

import json
import sys
from decimal import Decimal
from typing import Any

import numpy as np

from fairdraw.sheets.grid import Grid, Typed
from fairdraw_common.errors import BadInput


def is_frame(source: object) -> bool:
    pandas = sys.modules.get("pandas")
    return pandas is not None and isinstance(source, pandas.DataFrame | pandas.Series)


def frame_grid(frame: Any) -> tuple[Grid, bool]:
    """The cells, with the records numbered from 1, and whether a header stands above them."""
    frame = frame.to_frame() if frame.ndim == 1 else frame
    if frame.columns.nlevels > 1:
        raise BadInput("its columns have several levels of headings; keep one")
    header = list(frame.columns)
    has_header = header != list(range(len(header)))
    columns = [frame.iloc[:, position] for position in range(len(header))]
    # An index holds data if it has a name, or is more than the rows' numbers.
    if any(frame.index.names) or frame.index.dtype.kind not in "iu":
        header = [name or "" for name in frame.index.names] + header
        columns = [*map(frame.index.get_level_values, range(frame.index.nlevels)), *columns]
    texts = [
        ["" if missing else _text(cell) for cell, missing in zip(c.array, c.isna(), strict=True)]
        for c in columns
    ]
    rows = list(enumerate(zip(*texts, strict=True), 1))
    if has_header:
        rows.insert(0, (0, tuple(map(str, header))))
    return Grid(rows), has_header


def _text(cell: object) -> str:
    if isinstance(cell, float | np.floating):
        return Typed(str(cell).removesuffix(".0"))
    if isinstance(cell, set | frozenset):
        cell = sorted(cell, key=str)
    if isinstance(cell, list | tuple | np.ndarray):
        return json.dumps(list(map(str, cell)), ensure_ascii=False)
    return Typed(cell) if isinstance(cell, Decimal) else str(cell)
