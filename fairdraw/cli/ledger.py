"""`fairdraw ledger`"""

from pathlib import Path
from typing import Annotated

import typer

from fairdraw.cli.options.groups import grouped
from fairdraw.cli.options.listen import ListenOptions, PortOption, announce
from fairdraw.cli.options.remote import DEFAULT_TOKEN_FILE


@grouped
def ledger(
    where: ListenOptions,
    port: PortOption = 8400,
    db: Annotated[
        str, typer.Option(metavar="URL", help="sqlite:///PATH or postgresql://…")
    ] = "sqlite:///ledger.db",
    token_file: Annotated[
        Path, typer.Option(metavar="FILE", help="The operator's token, made at first start.")
    ] = DEFAULT_TOKEN_FILE,
    evaluator: Annotated[
        str | None, typer.Option(metavar="URL", help="Where parties in a browser get results.")
    ] = None,
) -> None:
    """Serve the ledger, which enforces rounds and stores blocks.

    Example: fairdraw ledger --port 8400 --db sqlite:///ledger.db
    """
    from fairdraw_server.http.logs import log_as_json
    from fairdraw_server.ledger.app import serve

    log_as_json()
    serve(db, token_file, where.listen(port), announce, evaluator)
