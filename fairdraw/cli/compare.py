"""`fairdraw compare`"""

from dataclasses import asdict
from pathlib import Path
from typing import Annotated

import typer

from fairdraw.cli import shell


def compare(
    first: Annotated[Path, typer.Argument(metavar="A", help="One party's --out folder.")],
    second: Annotated[Path, typer.Argument(metavar="B", help="Another's, of the same run.")],
    as_json: shell.JsonFlag = False,
) -> None:
    """Name the first coalition on which two parties' values differ. Exits with 1 if any does.

    Example: fairdraw compare ours theirs
    """
    from fairdraw.folder import compare as comparison
    from fairdraw_common.names import printable

    found = comparison.compare(first, second)
    if as_json:
        shell.print_json(asdict(found))
    else:
        print(printable(found.statement))
    if not found.same:
        raise typer.Exit(shell.EXIT_INCOMPLETE)
