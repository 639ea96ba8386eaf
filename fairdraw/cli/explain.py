"""`fairdraw explain`"""

from pathlib import Path
from typing import Annotated

import typer

from fairdraw.cli import shell
from fairdraw.cli.show_report import show_explanation


def explain(
    folder: Annotated[Path, typer.Argument(metavar="DIR|ZIP", help="A run's folder or bundle.")],
    name: Annotated[str, typer.Argument(metavar="NAME", help="One of its players.")],
    as_json: shell.JsonFlag = False,
) -> None:
    """Say why a player gets its amount, from values that the run has already.

    Example: fairdraw explain result north
    """
    from fairdraw.roles.explaining import report_to_explain
    from fairdraw_common.names import index_of

    with shell.progress_bar() as progress:
        report, verified = report_to_explain(folder, progress)
    player = report.players[index_of(name, [player.name for player in report.players])]
    if as_json:
        whole = report.model_dump(mode="json", include={"run", "verdict", "measured"})
        shell.print_json(whole | {"player": player.model_dump(mode="json"), "verified": verified})
    else:
        show_explanation(report, player)
    if not verified:
        shell.tell(
            "Not checked: this is what the folder's report.json says. To check it, give "
            "`fairdraw verify` the folder and your own copy of the game."
        )
