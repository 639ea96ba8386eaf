"""The organiser's part: turn a game, a roster and options into a run on a ledger."""

import secrets
import time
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
from fairdraw_common.results.estimators import estimator_of
from fairdraw_common.sampling.parameters import Parameters
from fairdraw_common.terms.checks import check_pot
from fairdraw_common.terms.pins import pins_for
from fairdraw_common.terms.terms import Member, Terms, least_format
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
    parameters = resolve(for_custodian(options, game) if keeper else options, game)
    refuse_if_closed(parameters)
    keys = roster_of(roster, game.players, keeper)
    address = LedgerAddress(ledger, ca_file)
    rest = Rest(address, token)
    header = new_header(game, keys, rest.ledger_key(), parameters, keeper)
    rest.create(header)
    return str(Invitation(address, header.terms.run))


def refuse_if_closed(parameters: Parameters) -> None:
    """Refuse terms whose commitments would close before anyone could make one."""
    if parameters.closes is not None and parameters.closes <= time.time():
        raise BadInput(f"{option('closes')} has passed already, so nobody could commit")


def for_custodian(options: Options, game: Game) -> Options:
    """The options, with a default budget that is cut to what one attestation can hold."""
    if not is_costly(game):
        raise BadInput(
            f"{option('custodian')} is for a game of data or code. This game is in the terms, "
            "where every party can value it"
        )
    players, parameters = len(game.players), resolve(options, game)
    check_pot(parameters, game)
    most = MAX_ATTESTATION_BYTES // line_bytes(players) - _SPARE_LINES
    asked = estimator_of(parameters).most_values(parameters, players)
    if asked <= most:
        return options
    if options.within is not None and options.evaluations is None:
        return replace(options, evaluations=most)
    raise BadInput(
        f"this run can ask for {asked:,} values, and with {players} players an attestation holds "
        f"{most:,}. Use {option('protocol', 'binding')} with {option('within')}, and leave out "
        f"{option('evaluations')}"
    )


def new_header(
    game: Game,
    keys: Mapping[str, str],
    ledger_key: str,
    parameters: Parameters,
    custodian: Member | None = None,
) -> Header:
    """The first line of a new run's transcript: its terms, with a fresh nonce, and its game."""
    version = least_format(parameters, game, custodian=custodian)
    pins = pins_for(game, version)
    try:
        terms = Terms(
            format=version,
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
