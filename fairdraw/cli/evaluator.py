"""`fairdraw evaluator`"""

from dataclasses import asdict
from functools import partial
from pathlib import Path
from typing import Annotated

import typer

from fairdraw.cli.options.groups import grouped
from fairdraw.cli.options.listen import ListenOptions, PortOption, announce
from fairdraw.cli.options.remote import DEFAULT_LEDGER, CaFileOption, LedgerOption
from fairdraw.cli.options.utility import UtilityOptions
from fairdraw_common.errors import BadInput


@grouped
def evaluator(
    where: ListenOptions,
    utility: UtilityOptions,
    port: PortOption = 8401,
    ledger: LedgerOption = DEFAULT_LEDGER,
    ca_file: CaFileOption = None,
    game: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="With --test: the owners' files of a data game."),
    ] = None,
    test: Annotated[Path | None, typer.Option(metavar="FILE", help="Its test rows.")] = None,
) -> None:
    """Serve the evaluator, which verifies one ledger's runs, and the web page.

    Example: fairdraw evaluator --ledger http://127.0.0.1:8400
    """
    from fairdraw.games.data.files import DataFiles
    from fairdraw.valuing.session import readying
    from fairdraw_player.net.address import LedgerAddress
    from fairdraw_player.net.rest import Rest
    from fairdraw_server.evaluator.app import serve
    from fairdraw_server.evaluator.work.jobs import give_way
    from fairdraw_server.http.logs import log_as_json

    if test and (game is None or utility.utility):
        raise BadInput("--test goes with --game, and not with --utility")
    how = asdict(utility) | ({"utility": DataFiles(game, test)} if game and test else {})
    log_as_json()
    source = partial(Rest, LedgerAddress(ledger, ca_file))
    serve(source, readying(None, progress=give_way, **how), where.listen(port), announce)
