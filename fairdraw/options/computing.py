"""The options that say where a costly game's values are computed."""

from functools import partial
from pathlib import Path
from typing import Annotated, TypedDict

from fairdraw.options.flags import Flag

_flag = partial(Flag, panel="Costly games")


class Computing(TypedDict, total=False):
    """Where a Python game's code is, and where a costly game's values are computed and kept.

    A public function takes these as keywords, and passes them on as one mapping.
    """

    utility: Annotated[
        str | None,
        _flag("The function that values a coalition; MODULE may be a .py file.", "MODULE:FUNCTION"),
    ]
    jobs: Annotated[
        int,
        _flag(
            "Processes that compute values; 0 for one a core.", "N", default="1", least=0, most=1024
        ),
    ]
    scheduler: Annotated[str | None, _flag("Compute values on this Dask cluster.", "ADDRESS")]
    cache: Annotated[
        str | Path | None, _flag("Keep computed values in this file, for later runs too.", "FILE")
    ]
