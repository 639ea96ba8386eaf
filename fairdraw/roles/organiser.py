"""The organiser's part: turn a game, a roster and options into a run on a ledger."""

import secrets
import time
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from pathlib import Path

from pydantic import ValidationError

from fairdraw.arguments import checked
from fairdraw.games.data.binding import in_format_3
from fairdraw.games.questions import Questions
from fairdraw.options.terms import Options
from fairdraw.roles.roster import attester_of, referee_of, roster_of
from fairdraw.terms.advice import advice_on_creating
from fairdraw.terms.resolve import resolve, sealed_shape
from fairdraw_common.chain.transcript import Header
from fairdraw_common.encoding.keys import SigningKey
from fairdraw_common.encoding.models import first_problem
from fairdraw_common.errors import BadInput, option
from fairdraw_common.games.fields import at
from fairdraw_common.games.game import Game
from fairdraw_common.games.kinds.costly import is_costly
from fairdraw_common.games.kinds.predictions import PredictionGame
from fairdraw_common.games.predictions.contest import Outcomes
from fairdraw_common.limits import MAX_ATTESTATION_BYTES, MAX_EVALUATIONS, MAX_HEADER_BYTES
from fairdraw_common.names import MAX_PLAYERS, check_names, listed
from fairdraw_common.results.estimators import estimator_of
from fairdraw_common.sampling.parameters import Parameters
from fairdraw_common.statements.outcomes import seal_of
from fairdraw_common.terms.checks import check_pot, check_worth
from fairdraw_common.terms.formats import format_of
from fairdraw_common.terms.pins import pins_for
from fairdraw_common.terms.terms import Member, Terms, least_format
from fairdraw_common.values.lines import line_bytes
from fairdraw_player.net.address import Invitation, LedgerAddress
from fairdraw_player.net.rest import Rest

_SPARE_LINES = 2000
"""Room in an attestation for its signature, its list of players and the pins."""


@dataclass(frozen=True)
class Referee:
    """Who will give the outcomes, and what it takes to seal them in the terms now."""

    member: Member
    key: SigningKey | None = None
    outcomes: Outcomes | None = None

    def seal(self, nonce: str) -> str | None:
        """The seal for terms with this nonce, or None if the outcomes are not yet known."""
        if self.outcomes is None:
            return None
        if self.key is None:
            raise BadInput(
                f"{option('truth')} seals the outcomes with the referee's private key, so give "
                f"{option('referee')} its .key file. For outcomes that do not exist yet, give "
                f"{option('questions')}"
            )
        return seal_of(self.key, nonce, self.outcomes)


@dataclass(frozen=True)
class Proposal:
    """A run that has been checked, and needs only a ledger."""

    game: Game
    options: Options
    keys: Mapping[str, str]
    custodian: Member | None = None
    referee: Referee | None = None

    def advice(self) -> list[str]:
        """What the organiser should hear of these terms."""
        most = _most_attested(len(self.keys)) if self.custodian else MAX_EVALUATIONS
        lines = advice_on_creating(self.game, self.options, most)
        if self.referee:
            # Here the roster alone says who plays, and it may have held the referee's key.
            parties, referee = listed(list(self.keys), MAX_PLAYERS), self.referee.member.name
            lines.insert(0, f"The parties are {parties}. The referee, {referee}, is not one.")
        return lines

    def create(self, ledger: str, token: str, ca_file: str | Path | None = None) -> str:
        """Create the run, and return its invitation."""
        parameters = resolve(self.options, self.game)
        refuse_if_closed(parameters)
        address = LedgerAddress(ledger, ca_file)
        rest = Rest(address, token)
        header = new_header(
            self.game, self.keys, rest.ledger_key(), parameters, self.custodian, self.referee
        )
        rest.create(header)
        return str(Invitation(address, header.terms.run))


@checked
def create(
    game: Game | Questions,
    roster: Iterable[str | Path],
    options: Options | None = None,
    *,
    ledger: str,
    token: str,
    custodian: str | Path | None = None,
    referee: str | Path | None = None,
    ca_file: str | Path | None = None,
) -> str:
    """Create a run, and return the invitation.

    `roster` holds the parties' public-key lines, or the paths of files or folders that do.
    `custodian` is the line or the file of whoever is to value the coalitions for the parties.
    `Questions` need a `referee` in the same way, or its private key's file to seal the outcomes.
    """
    proposal = propose(game, roster, options or Options(), custodian, referee)
    return proposal.create(ledger, token, ca_file)


def propose(
    game: Game | Questions,
    roster: Iterable[str | Path],
    options: Options,
    custodian: str | Path | None = None,
    referee: str | Path | None = None,
) -> Proposal:
    """Read the keys, and refuse a custodian or a referee that does not suit the game."""
    if isinstance(game, Questions):
        if custodian is not None:
            raise BadInput(f"everyone can score predictions, so leave out {option('custodian')}")
        if referee is None:
            raise BadInput(f"predictions need a {option('referee')}, who will give the outcomes")
        judge = Referee(*referee_of(referee), game.outcomes)
        keys = roster_of(roster, None, judge.member)
        with at("the roster"):
            check_names(list(keys))
        return Proposal(PredictionGame(list(keys), game.contest), options, keys, referee=judge)
    if sealed_shape(game):
        raise BadInput(
            "each party seals its own predictions, so a run is created from the questions alone: "
            "see `load_questions`"
        )
    if referee is not None:
        raise BadInput(f"{option('referee')} is only for a game of predictions")
    keeper = None if custodian is None else attester_of(custodian, "custodian")
    options = _for_custodian(options, game) if keeper else options
    return Proposal(game, options, roster_of(roster, game.players, keeper), custodian=keeper)


def refuse_if_closed(parameters: Parameters) -> None:
    """Refuse terms whose commitments would close before anyone could make one."""
    if parameters.closes is not None and parameters.closes <= time.time():
        raise BadInput(f"{option('closes')} has passed already, so nobody could commit")


def _for_custodian(options: Options, game: Game) -> Options:
    """The options, with a default budget that is cut to what one attestation can hold."""
    if not is_costly(game):
        raise BadInput(
            f"{option('custodian')} is for a game of data or code. This game is in the terms, "
            "where every party can value it"
        )
    players, parameters = len(game.players), resolve(options, game)
    check_pot(parameters, game)
    most = _most_attested(players)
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


def _most_attested(players: int) -> int:
    """How many values fit in one attestation."""
    return MAX_ATTESTATION_BYTES // line_bytes(players) - _SPARE_LINES


def as_in_terms(game: Game, parameters: Parameters) -> Game:
    """The game as terms with these parameters hold it: from format 3, a data game says more."""
    return in_format_3(game) if format_of(parameters) >= 3 else game


def new_header(
    game: Game,
    keys: Mapping[str, str],
    ledger_key: str,
    parameters: Parameters,
    custodian: Member | None = None,
    referee: Referee | None = None,
) -> Header:
    """The first line of a new run's transcript: its terms, with a fresh nonce, and its game."""
    game = as_in_terms(game, parameters)
    version = least_format(parameters, game, custodian=custodian)
    pins, nonce = pins_for(game, version), secrets.token_hex(32)
    try:
        terms = Terms(
            format=version,
            game=game.digest,
            roster=tuple(Member(name=name, key=keys[name]) for name in game.players),
            ledger=ledger_key,
            parameters=parameters,
            nonce=nonce,
            pins=pins,
            custodian=custodian,
            referee=referee.member if referee else None,
            seal=referee.seal(nonce) if referee else None,
        )
    except ValidationError as error:
        raise BadInput(first_problem(error)) from None
    check_worth(parameters, game, terms.pinned_values)
    header = Header(terms=terms, game=game.document())
    if len(header.encode()) > MAX_HEADER_BYTES:
        raise BadInput(f"the game takes more than {MAX_HEADER_BYTES >> 20} MiB in a transcript")
    return header
