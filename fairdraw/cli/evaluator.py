"""`fairdraw evaluator`"""

from fairdraw.cli.options.groups import grouped
from fairdraw.cli.options.listen import ListenOptions, PortOption, announce
from fairdraw.cli.options.own_game import OwnGameOptions
from fairdraw.cli.options.remote import DEFAULT_LEDGER, CaFileOption, LedgerOption
from fairdraw.options.computing import Computing


@grouped
def evaluator(
    where: ListenOptions,
    copy: OwnGameOptions,
    computing: Computing,
    port: PortOption = 8401,
    ledger: LedgerOption = DEFAULT_LEDGER,
    ca_file: CaFileOption = None,
) -> None:
    """Serve the evaluator, which verifies one ledger's runs, and the web page.

    A game of code needs its --utility, and a game of data its --game and --test. A run with a
    custodian is always served on the custodian's word: `fairdraw verify` checks that against files.

    Example: fairdraw evaluator --ledger http://127.0.0.1:8400
    """
    from fairdraw.games.own_copy import OwnCopy
    from fairdraw.roles.evaluator import serve_evaluator
    from fairdraw_player.net.address import LedgerAddress
    from fairdraw_server.http.logs import log_as_json

    own = OwnCopy(copy.own(computing), computing)
    log_as_json()
    serve_evaluator(LedgerAddress(ledger, ca_file), own, where.listen(port), announce)
