"""The options that say where a costly game's values are computed."""

from pathlib import Path
from typing import TypedDict


class Computing(TypedDict, total=False):
    """Where a Python game's code is, and where a costly game's values are computed and kept."""

    utility: str | None
    jobs: int
    scheduler: str | None
    cache: str | Path | None
