"""`fairdraw keygen`"""

from pathlib import Path
from typing import Annotated

import typer

from fairdraw.cli import shell


def keygen(
    name: Annotated[str, typer.Argument(metavar="NAME", help="Your name in the game.")],
    key: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Where to keep the key.", show_default="NAME.key"),
    ] = None,
) -> None:
    """Make your private key, and print the public line to send to the organiser.

    Example: fairdraw keygen search
    """
    from fairdraw.roles import keys

    path = key or keys.default_path(name)
    print(keys.keygen(name, path))
    shell.tell(f"Keep {path} to yourself. Send the line above, or {keys.public_path_of(path)}.")
