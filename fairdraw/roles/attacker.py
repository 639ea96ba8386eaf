"""Plays a coalition of cheaters in a run on some ledger."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Unpack

import numpy as np

from fairdraw.options.attack import Attack
from fairdraw.options.computing import Computing
from fairdraw.roles.auditor import OwnGame, read_pass
from fairdraw.roles.cheaters import plot_of, strategy_named
from fairdraw.valuing.session import readying
from fairdraw_common.attacks.coalition import Coalition
from fairdraw_common.encoding.keys import SigningKey
from fairdraw_common.errors import BadInput
from fairdraw_common.games.game import Game
from fairdraw_common.games.reordered import in_order
from fairdraw_common.terms.terms import Terms
from fairdraw_player.adversaries.corrupt_party import CorruptParty
from fairdraw_player.net.address import Invitation
from fairdraw_player.net.event_loop import run_to_end
from fairdraw_player.net.rest import Rest
from fairdraw_player.net.websocket import Client
from fairdraw_player.party import seat_of
from fairdraw_player.storage.keyfile import load_key


def join_as_coalition(
    invitation: Invitation,
    keys: Sequence[Path],
    attack: Attack,
    own: OwnGame = None,
    **computing: Unpack[Computing],
) -> None:
    """`keys` are key files, or folders of .key files."""
    files = [
        file for path in keys for file in (sorted(path.glob("*.key")) if path.is_dir() else [path])
    ]
    if not files:
        raise BadInput(f"there is no .key file in {keys[0]}")
    header = Rest(invitation.ledger, read_pass(files[0], invitation.run)).header(invitation.run)
    with readying(own, **computing)(header.checked_game()) as game:
        attack_run(invitation, header.terms, game, [load_key(file) for file in files], attack)


def attack_run(
    invitation: Invitation, terms: Terms, game: Game, keys: Sequence[SigningKey], attack: Attack
) -> None:
    """The coalition is the players whose keys these are, less any that the attack calls honest."""
    plot = plot_of(attack, in_order(game, terms.names), terms.parameters)
    held = {seat_of(key, terms): key for key in keys}
    members = tuple(player for player in plot.coalition if player in held)
    if not members:
        raise BadInput("none of these keys is a cheater's: each is the victim's or an honest one")
    strategy = strategy_named(attack.adversary)
    coalition = Coalition(strategy, replace(plot, coalition=members), np.random.default_rng())
    party = CorruptParty(
        terms, [held[player] for player in members], coalition, silent=attack.silent
    )
    run_to_end(Client(party, invitation).play())
