"""`fairdraw lab paper`"""

from pathlib import Path
from typing import Annotated

import typer

from fairdraw.cli import shell
from fairdraw_common.errors import needs_extra


def paper(
    out: Annotated[
        Path, typer.Option(help="Where the CSV files and figures go.", metavar="DIR")
    ] = Path("fairdraw-paper"),
    quick: Annotated[bool, typer.Option("--quick", help="Use fewer players.")] = False,
    seed: Annotated[int, typer.Option(help="Fixes the simulated runs.", metavar="N", min=0)] = 0,
) -> None:
    """Regenerate the paper's experiments, as CSV files and figures.

    Example: fairdraw lab paper --quick --out figures
    """
    with needs_extra("lab", "fairdraw lab paper"):
        from fairdraw_lab.paper.experiments import regenerate
    from fairdraw_common.names import printable
    from fairdraw_lab.paper.settings import FULL, QUICK

    with shell.progress_bar() as progress:
        paths = regenerate(QUICK if quick else FULL, out, seed, progress)
    for path in paths:
        print(printable(str(path)))
