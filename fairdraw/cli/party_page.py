"""`fairdraw party-page`"""

from pathlib import Path
from typing import Annotated

import typer

from fairdraw.cli import shell

_NAME = "party.html"


def party_page(
    out: Annotated[Path, typer.Option(metavar="FILE|DIR", help="Where to write the page.")] = Path(
        _NAME
    ),
) -> None:
    """Write the page with which a party takes part from a browser, and print its SHA-256.

    Example: fairdraw party-page --out party.html
    """
    from fairdraw_player.browser.page import write_page

    path = out / _NAME if out.is_dir() else out
    print(f"{write_page(path)}  {path}")
    shell.tell(
        "It works from disk, or from any static host with https. A party trusts whoever supplies "
        "it like its own machine, so it should come from someone on that party's side."
    )
