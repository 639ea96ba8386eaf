"""Before a run between machines: each party makes a key, and the organiser creates the run."""

import secrets
from collections.abc import Iterable, Mapping
from dataclasses import replace
from pathlib import Path

from pydantic import ValidationError

from fairdraw.arguments import checked
from fairdraw.options.terms import Options
from fairdraw.roles.roster import custodian_of, roster_of
from fairdraw.terms.resolve import resolve
from fairdraw_common.chain.transcript import Header
from fairdraw_common.encoding.models import first_problem
from fairdraw_common.errors import BadInput, option
from fairdraw_common.games.game import Game
from fairdraw_common.games.kinds.costly import is_costly
from fairdraw_common.limits import MAX_ATTESTATION_BYTES, MAX_HEADER_BYTES
from fairdraw_common.sampling.parameters import Parameters
from fairdraw_common.terms.checks import check_pot
from fairdraw_common.terms.pins import pins_for
from fairdraw_common.terms.terms import Member, Terms, needs_format_2
from fairdraw_common.values.lines import line_bytes
from fairdraw_player.net.address import Invitation, LedgerAddress
from fairdraw_player.net.rest import Rest

_SPARE_LINES = 2000
"""Room in an attestation for its signature, its list of players and the pins."""


@checked
def create(
    game: Game,
    roster: Iterable[str | Path],
    options: Options | None = None,
    *,
    ledger: str,
    token: str,
    custodian: str | Path | None = None,
    ca_file: str | Path | None = None,
) -> str:
    """Create a run, and return the invitation.

    `roster` holds the parties' public-key lines, or the paths of files or folders that do.
    `custodian` is the line or the file of whoever is to value the coalitions for the parties.
    """
    options, keeper = options or Options(), None if custodian is None else custodian_of(custodian)
    parameters = _for_custodian(options, game) if keeper else resolve(options, game)
    keys = roster_of(roster, game.players, keeper)
    address = LedgerAddress(ledger, ca_file)
    rest = Rest(address, token)
    header = new_header(game, keys, rest.ledger_key(), parameters, keeper)
    rest.create(header)
    return str(Invitation(address, header.terms.run))


def _for_custodian(options: Options, game: Game) -> Parameters:
    """The values that the run can ask for must fit in one attestation."""
    if not is_costly(game):
        raise BadInput(
            f"{option('custodian')} is for a game of data or code. This game is in the terms, "
            "where every party can value it"
        )
    players, parameters = len(game.players), resolve(options, game)
    check_pot(parameters, game)
    most = MAX_ATTESTATION_BYTES // line_bytes(players) - _SPARE_LINES
    asked = min(parameters.evaluations or parameters.max_samples * players, 2**players)
    if asked <= most:
        return parameters
    if options.within is not None and options.evaluations is None:
        return resolve(replace(options, evaluations=most), game)
    raise BadInput(
        f"this run can ask for {asked:,} values, and with {players} players an attestation holds "
        f"{most:,}. Use {option('within')}, or fewer {option('evaluations')}"
    )


def new_header(
    game: Game,
    keys: Mapping[str, str],
    ledger_key: str,
    parameters: Parameters,
    custodian: Member | None = None,
) -> Header:
    later_format = needs_format_2(parameters) or custodian is not None
    pins = pins_for(game, 2 if later_format else 1)
    try:
        terms = Terms(
            format=2 if later_format or pins else 1,
            game=game.digest,
            roster=tuple(Member(name=name, key=keys[name]) for name in game.players),
            ledger=ledger_key,
            parameters=parameters,
            nonce=secrets.token_hex(32),
            pins=pins,
            custodian=custodian,
        )
    except ValidationError as error:
        raise BadInput(first_problem(error)) from None
    header = Header(terms=terms, game=game.document())
    if len(header.encode()) > MAX_HEADER_BYTES:
        raise BadInput(f"the game takes more than {MAX_HEADER_BYTES >> 20} MiB in a transcript")
    return header
