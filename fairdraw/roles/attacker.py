"""Plays a coalition of cheaters in a run on some ledger."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np

from fairdraw.games.own_copy import OwnCopy
from fairdraw.games.predictions import read_answers, read_outcomes
from fairdraw.options.attack import Attack
from fairdraw.roles.auditor import read_pass
from fairdraw.roles.cheaters import plot_of, strategy_named
from fairdraw.sheets.folder import sheets_in
from fairdraw_common.attacks.coalition import Coalition
from fairdraw_common.encoding.keys import SigningKey
from fairdraw_common.errors import BadInput, option
from fairdraw_common.games.game import Game
from fairdraw_common.games.kinds.predictions import PredictionGame
from fairdraw_common.games.predictions.contest import Answers, Contest, Outcomes
from fairdraw_common.games.reordered import in_order, original_of
from fairdraw_common.sampling.parameters import Parameters
from fairdraw_common.terms.terms import Terms
from fairdraw_player.adversaries.corrupt_party import CorruptParty
from fairdraw_player.net.address import Invitation
from fairdraw_player.net.event_loop import run_to_end
from fairdraw_player.net.rest import Rest
from fairdraw_player.net.websocket import Client
from fairdraw_player.party import seat_of
from fairdraw_player.storage.keyfile import load_key


@dataclass(frozen=True)
class CheatersFiles:
    """What a coalition brings to a run on sealed predictions."""

    predictions: Path | None = None
    """One file that every cheater seals, or a folder with a file named for each."""
    truth: Path | None = None
    """The outcomes, as if the referee had leaked them."""
    hints: Mapping[str, Any] = field(default_factory=dict)

    def answers(self, contest: Contest, names: Sequence[str]) -> dict[str, Answers]:
        """The answers of those of these players that have a file. With none, they all guess."""
        if self.predictions is None:
            guess = np.full(contest.shape, 1 / len(contest.classes) if contest.classes else 0)
            idle = guess.astype(np.float32) if contest.baseline is None else contest.baseline
            return dict.fromkeys(names, idle)
        if not self.predictions.is_dir():
            return dict.fromkeys(
                names, read_answers(contest, self.predictions, **self.hints).answers
            )
        files, _ = sheets_in(self.predictions)
        return {
            name: read_answers(contest, files[name], **self.hints).answers
            for name in names
            if name in files
        }

    def outcomes(self, contest: Contest) -> Outcomes | None:
        return None if self.truth is None else read_outcomes(contest, self.truth, **self.hints)


def join_as_coalition(
    invitation: Invitation,
    keys: Sequence[Path],
    attack: Attack,
    own: OwnCopy,
    files: CheatersFiles,
    *,
    pace_ms: int = 0,
    tell: Callable[[str], None] | None = None,
) -> int:
    """Fetch a run's terms and attack it, as `attack_run` does. `keys` are files or folders."""
    paths = [
        file for path in keys for file in (sorted(path.glob("*.key")) if path.is_dir() else [path])
    ]
    if not paths:
        raise BadInput(f"there is no .key file in {keys[0]}")
    header = Rest(invitation.ledger, read_pass(paths[0], invitation.run)).header(invitation.run)
    terms, stored, held = header.terms, header.checked_game(), list(map(load_key, paths))
    if isinstance(sealed := original_of(stored), PredictionGame):
        contest, names = sealed.contest, [terms.names[seat_of(key, terms)] for key in held]
        outcomes: Outcomes | None
        if isinstance(own.game, PredictionGame) and own.game.ensemble:
            if own.game.contest.digest != contest.digest:
                raise BadInput(f"your {option('game')} has other questions or scoring than the run")
            answers, outcomes = own.game.ensemble.answers, own.game.ensemble.outcomes
        else:
            answers, outcomes = files.answers(contest, names), files.outcomes(contest)
        return attack_run(
            invitation, terms, stored, held, attack, answers, outcomes, pace_ms=pace_ms, tell=tell
        )
    if files.predictions or files.truth:
        raise BadInput(
            f"{option('predictions')} and {option('truth')} are for a run on sealed predictions, "
            "which this is not"
        )
    with own.evaluating(stored) as game:
        return attack_run(invitation, terms, game, held, attack, pace_ms=pace_ms, tell=tell)


def attack_run(
    invitation: Invitation,
    terms: Terms,
    game: Game,
    keys: Sequence[SigningKey],
    attack: Attack,
    predictions: Mapping[str, Answers] | None = None,
    outcomes: Outcomes | None = None,
    *,
    pace_ms: int = 0,
    tell: Callable[[str], None] | None = None,
) -> int:
    """Play to the end as the holders of these keys, less any that the attack calls honest.

    Returns how many openings they withheld. `tell` is told of each round in which they cheat.
    """
    plot = plot_of(attack, in_order(game, terms.names), terms.parameters)
    held = {seat_of(key, terms): key for key in keys}
    members = tuple(player for player in plot.coalition if player in held)
    if not members:
        raise BadInput("none of these keys is a cheater's: each is the victim's or an honest one")
    check_pace(pace_ms, terms.parameters)
    plot = replace(plot, coalition=members)
    if predictions is not None:
        plot = replace(plot, predictions=predictions, outcomes=outcomes)
    coalition = Coalition(strategy_named(attack.adversary), plot, np.random.default_rng())
    own_keys = [held[player] for player in members]
    party = CorruptParty(
        terms, own_keys, coalition, silent=attack.silent, pace=pace_ms / 1000, tell=tell
    )
    run_to_end(Client(party, invitation).play())
    return party.violations


def check_pace(pace_ms: int, parameters: Parameters) -> None:
    """Refuse a pace at which the cheaters, who first wait for the others, would be late."""
    if 2 * pace_ms >= (timeout := parameters.round_timeout_ms):
        raise BadInput(
            f"{option('pace')} must be under half of this run's round timeout, "
            f"{timeout / 1000:g} s, or the cheaters would miss their rounds"
        )
