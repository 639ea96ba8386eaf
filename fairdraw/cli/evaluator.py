"""`fairdraw evaluator`"""

from functools import partial
from pathlib import Path
from typing import Annotated

import typer

from fairdraw.cli.options.groups import grouped
from fairdraw.cli.options.listen import ListenOptions, PortOption, announce
from fairdraw.cli.options.remote import DEFAULT_LEDGER, CaFileOption, LedgerOption
from fairdraw.options.computing import Computing
from fairdraw_common.errors import BadInput


@grouped
def evaluator(
    where: ListenOptions,
    computing: Computing,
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
    from fairdraw.games.own_copy import OwnCopy
    from fairdraw_player.net.address import LedgerAddress
    from fairdraw_player.net.rest import Rest
    from fairdraw_server.evaluator.app import serve
    from fairdraw_server.evaluator.work.jobs import give_way
    from fairdraw_server.http.logs import log_as_json

    if (game is None) != (test is None) or (test and "utility" in computing):
        raise BadInput("--game and --test go together, and not with --utility")
    own = OwnCopy(DataFiles(game, test) if game and test else None, computing)
    log_as_json()
    source = partial(Rest, LedgerAddress(ledger, ca_file))
    serve(source, partial(own.serving, progress=give_way), where.listen(port), announce)
