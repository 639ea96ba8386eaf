"""Before a run between machines: each party makes a key, and the organiser creates the run."""

import secrets
from collections.abc import Iterable, Mapping
from pathlib import Path

from pydantic import ValidationError

from fairdraw.roles.roster import roster_of
from fairdraw.terms.options import Options
from fairdraw.terms.resolve import resolve
from fairdraw_common.chain.transcript import Header
from fairdraw_common.encoding.models import first_problem
from fairdraw_common.errors import BadInput
from fairdraw_common.games.game import Game
from fairdraw_common.limits import MAX_HEADER_BYTES
from fairdraw_common.names import check_names
from fairdraw_common.sampling.parameters import Parameters
from fairdraw_common.terms.pins import pins_for
from fairdraw_common.terms.terms import Member, Terms, needs_format_2
from fairdraw_player.net.address import Invitation, LedgerAddress
from fairdraw_player.net.rest import Rest
from fairdraw_player.storage.keyfile import create_key, public_line


def keygen(name: str, path: str | Path) -> str:
    """Write a new private key to `path`, and return the line to send to the organiser.

    The line is also saved beside the key, with the ending .pub.
    """
    check_names([name])
    path = Path(path)
    public_path = public_path_of(path)
    if public_path.exists() and not path.exists():
        raise BadInput(f"{public_path} exists, and a key is never overwritten")
    line = public_line(create_key(path).public, name)
    public_path.write_text(line + "\n", "utf-8")
    return line


def public_path_of(private: Path) -> Path:
    return private.with_name(private.name.removesuffix(".key") + ".pub")


def create(
    game: Game,
    roster: Iterable[str | Path],
    options: Options | None = None,
    *,
    ledger: str,
    token: str,
    ca_file: str | Path | None = None,
) -> str:
    """Create a run, and return the invitation.

    `roster` holds the parties' public-key lines, or the paths of files or folders that do.
    """
    parameters, keys = resolve(options or Options(), game), roster_of(roster, game.players)
    address = LedgerAddress(ledger, ca_file)
    rest = Rest(address, token)
    header = new_header(game, keys, rest.ledger_key(), parameters)
    rest.create(header)
    return str(Invitation(address, header.terms.run))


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
