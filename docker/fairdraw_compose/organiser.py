"""The two ways to make a run: `setup` casts the demonstration, and `create` leaves seats open."""

import re
import secrets
from collections.abc import Sequence
from datetime import UTC, datetime
from pathlib import Path
from typing import Annotated

import numpy as np
import typer

from fairdraw.cli import display, shell
from fairdraw.cli.command import Command
from fairdraw.cli.options.cheaters import Cheaters, attack_of
from fairdraw.cli.options.game import GameOptions
from fairdraw.cli.options.groups import grouped
from fairdraw.cli.options.remote import DEFAULT_LEDGER, Credentials, LedgerOption
from fairdraw.folder.write import OutFolder
from fairdraw.options.attack import Attack
from fairdraw.options.computing import Computing
from fairdraw.options.quantities import milliseconds
from fairdraw.options.terms import Options
from fairdraw.roles.attacker import check_pace
from fairdraw.roles.cheaters import plot_of, strategy_named
from fairdraw.terms.advice import cheaper_choice
from fairdraw.valuing.evaluation import evaluating
from fairdraw_common.attacks.coalition import Coalition
from fairdraw_common.errors import BadInput
from fairdraw_common.names import index_of, indices_of
from fairdraw_compose.creation import Creation
from fairdraw_compose.seat import Seat, by_flag, mark_latest

_PLAYERS = ("player1", "player2", "player3")
_LONG_RUN_SAMPLES = 20_000
_SEATS = Path("/seats")
SeatsOption = Annotated[Path, typer.Option(hidden=True)]
CustodianOption = Annotated[
    Path | None, typer.Option(metavar="FILE", help="The .pub of whoever values the coalitions.")
]

app = typer.Typer(pretty_exceptions_enable=False, add_completion=False)


@app.command("setup", cls=Command)
@grouped
def set_up_demonstration(
    source: GameOptions,
    options: Options,
    computing: Computing,
    credentials: Credentials,
    cheaters: Cheaters,
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Write the transcript and the report here.")
    ] = None,
    pace: Annotated[
        str | None, typer.Option(metavar="TIME", help="How long the coalition waits before a move.")
    ] = None,
    ledger: LedgerOption = DEFAULT_LEDGER,
    custodian: CustodianOption = None,
    seats: SeatsOption = _SEATS,
) -> None:
    """Create a run for the demonstration's three honest players and its coalition."""
    creation = Creation(source, options, computing, ledger, credentials, custodian)
    players = creation.game.players
    cheaters, honest = _cast(cheaters, players)
    _refuse_futile_run(creation, attack_of(cheaters), pace, out)
    is_long = creation.parameters.samples > _LONG_RUN_SAMPLES
    if is_long and (advice := cheaper_choice(creation.game, creation.options)):
        shell.tell(advice)
    coalition = [name for name in players if name not in honest]
    cast = {service: honest[place : place + 1] for place, service in enumerate(_PLAYERS)}
    cast |= {"coalition": coalition, "story": []}
    run = _folder_name()
    taken = {Seat(seats / service / run): names for service, names in cast.items()}
    more = {"coalition": coalition, "story-out": out, "pace": pace}
    print(creation.seat(taken, Seat(seats / "story" / run), by_flag(Attack, cheaters) | more))
    for seat in taken:
        mark_latest(seat.folder)


@app.command("create", cls=Command)
@grouped
def open_seats(
    source: GameOptions,
    options: Options,
    computing: Computing,
    credentials: Credentials,
    honest: Annotated[
        list[str] | None,
        typer.Option(
            metavar="A,B",
            help="Who gets a seat of its own. The rest share the coalition's.",
            show_default="everyone",
        ),
    ] = None,
    ledger: LedgerOption = DEFAULT_LEDGER,
    custodian: CustodianOption = None,
    seats: SeatsOption = _SEATS,
) -> None:
    """Create a run with open seats, and print its invitation."""
    creation = Creation(source, options, computing, ledger, credentials, custodian)
    players = creation.game.players
    named = _named(honest, players) if honest else players
    cast = {"coalition": [name for name in players if name not in named]}
    if creation.parameters.sealed:
        cast["referee"] = []
    for name in named:
        label = re.sub(r"\W+", "-", name).strip("-")[:60] or "player"
        # Some file systems ignore case.
        while label.casefold() in map(str.casefold, cast):
            label += "_"
        cast[label] = [name]
    run = seats / _folder_name()
    taken = {Seat(run / label): names for label, names in cast.items()}
    print(creation.seat(taken, Seat(run / "referee"), {}))
    mark_latest(run)
    _show_seats(cast)


def _named(texts: Sequence[str], players: Sequence[str], but: str | None = None) -> list[str]:
    """The players that these texts name, in the game's order."""
    places = indices_of(texts, players)
    return [players[place] for place in sorted(places) if players[place] != but]


def _cast(cheaters: Cheaters, players: Sequence[str]) -> tuple[Cheaters, list[str]]:
    """The cheaters' flags with a victim filled in, and the honest players, the victim first."""
    victim = players[index_of(cheaters.get("victim", players[0]), players)]
    others = [name for name in players if name not in (victim, cheaters.get("favour"))]
    spared = cheaters.get("honest") or others[: min(len(_PLAYERS), len(players) - 1) - 1]
    honest = [victim, *_named(spared, players, but=victim)]
    if len(honest) > len(_PLAYERS):
        raise BadInput("the demonstration has three honest players; for more, use open seats")
    return cheaters | {"victim": victim, "honest": spared}, honest


def _refuse_futile_run(
    creation: Creation, attack: Attack | None, pace: str | None, out: Path | None
) -> None:
    """Refuse whatever a container would fail on later, since the rest would wait for it."""
    check_pace(milliseconds("pace", pace or 0), creation.parameters)
    if out:
        OutFolder(out)
    with evaluating(creation.game) as game:
        if attack is not None:
            plot = plot_of(attack, game, creation.parameters)
            Coalition(strategy_named(attack.adversary), plot, np.random.default_rng())


def _folder_name() -> str:
    return f"{datetime.now(UTC):%Y%m%d-%H%M%S}-{secrets.token_hex(2)}"


def _show_seats(cast: dict[str, list[str]]) -> None:
    table = display.table("Player", "Takes its seat with", text_columns=2)
    for label, names in cast.items():
        if label != "coalition" and names:
            table.add_row(names[0], f"SEAT={label} docker compose run --rm play")
    if cheaters := cast["coalition"]:
        command = "docker compose run --rm attack --adversary NAME --victim PLAYER"
        table.add_row(display.counted(len(cheaters), "cheater"), command)
    if cast.get("referee") == []:
        table.add_row("The referee, after the close", "docker compose run --rm attest")
    shell.console(stderr=True).print(table)
    shell.tell("The keys are in docker/seats/latest. The run starts when every seat is taken.")
