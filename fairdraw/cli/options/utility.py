"""The options that name a costly game's code, and where its values are computed."""

from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

if TYPE_CHECKING:
    pass


def _python_option(help: str, metavar: str, **limits: Any) -> Any:
    return typer.Option(help=help, metavar=metavar, rich_help_panel="Python games", **limits)


@dataclass(frozen=True)
class UtilityOptions:
    """The flags of `Computing`."""

    utility: Annotated[
        str | None,
        _python_option(
            "The function that values a coalition; MODULE may be a .py file.", "MODULE:FUNCTION"
        ),
    ] = None
    jobs: Annotated[
        int,
        _python_option("Processes that compute values; 0 for one a core.", "N", min=0, max=1024),
    ] = 1
    scheduler: Annotated[
        str | None, _python_option("Compute values on this Dask cluster.", "ADDRESS")
    ] = None
    cache: Annotated[
        Path | None,
        _python_option("Keep computed values in this file, for later runs too.", "FILE"),
    ] = None
