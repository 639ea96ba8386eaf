"""Starts a ledger, an evaluator and the players on loopback, and sees one run through."""

import os
import tempfile
import threading
import time
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from itertools import islice
from pathlib import Path

import numpy as np

from fairdraw.folder.read import OnLedger, RunFiles
from fairdraw.games.own_copy import OwnCopy
from fairdraw.local.process import Process
from fairdraw.options.attack import Attack
from fairdraw.roles.cheaters import plot_of, strategy_named
from fairdraw.roles.organiser import Referee, new_header
from fairdraw_common.attacks.coalition import Coalition
from fairdraw_common.chain.transcript import lines_of
from fairdraw_common.encoding.keys import SigningKey
from fairdraw_common.errors import BadInput, ConnectionLost, option
from fairdraw_common.games.game import Game
from fairdraw_common.games.kinds.predictions import PredictionGame
from fairdraw_common.games.predictions.contest import Answers
from fairdraw_common.games.predictions.ensemble import Ensemble
from fairdraw_common.games.reordered import original_of
from fairdraw_common.progress import Progress
from fairdraw_common.results.history import History
from fairdraw_common.results.report import Report
from fairdraw_common.sampling.parameters import Parameters
from fairdraw_common.statements.outcomes import signed_outcomes
from fairdraw_common.terms.terms import Member
from fairdraw_common.verifier import Result, Verification
from fairdraw_player.net.address import Invitation, LedgerAddress
from fairdraw_player.net.rest import Rest

OWN_PROCESS_UP_TO = 16
_SLOWEST_PACE_MS = 10_000
"""A paced player answers no ping while it waits."""
_POLL_SECONDS = 0.25
_START_SECONDS = 10
"""For the first player to connect, however short the join timeout is."""


@contextmanager
def local_network(
    game: Game,
    parameters: Parameters,
    attack: Attack | None = None,
    processes: int | None = None,
    pace_ms: int = 0,
) -> Iterator["LocalNetwork"]:
    """Start the processes of one run, and end them on leaving. `pace_ms` slows each round."""
    _check_pace(pace_ms, parameters)
    cheaters: Sequence[int] = ()
    if attack is not None:
        plot = plot_of(attack, game, parameters)
        Coalition(strategy_named(attack.adversary), plot, np.random.default_rng())  # Refuse early.
        cheaters = plot.coalition
    honest = [player for player in range(len(game.players)) if player not in cheaters]
    groups = _spread(honest, processes)
    with ExitStack() as stack:
        yield LocalNetwork(stack, game, parameters, groups, cheaters, attack, pace_ms)


class LocalNetwork:
    """The processes of one run, which end when `stack` closes."""

    def __init__(
        self,
        stack: ExitStack,
        game: Game,
        parameters: Parameters,
        honest_groups: Sequence[Sequence[int]],
        cheaters: Sequence[int],
        attack: Attack | None,
        pace_ms: int,
    ) -> None:
        self._stack = stack
        self._join_seconds = parameters.join_timeout_ms / 1000
        own = OwnCopy.portable(game)
        self._news = threading.Event()
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="fairdraw-")))
        self._ledger = self._start("ledger", folder)
        self._evaluator = self._start("evaluator")
        self._parties = {self._start("players", len(group)): group for group in honest_groups}
        if cheaters:
            self._parties[self._start("coalition", len(cheaters))] = cheaters

        address = LedgerAddress(self._ledger.receive())
        self._evaluator.send((address, own))
        self._token = (folder / "token").read_text().strip()
        self._rest = Rest(address, self._token)
        keys = {
            game.players[player]: key
            for process, group in self._parties.items()
            for player, key in zip(group, process.receive(), strict=True)
        }
        self._referee = _referee_of(game)
        header = new_header(game, keys, self._rest.ledger_key(), parameters, None, self._referee)
        self._terms = header.terms
        self._rest.create(header)
        self.invitation = Invitation(address, header.terms.run)
        self.evaluator_url: str = self._evaluator.receive()
        self.page = f"{self.evaluator_url}/#/runs/{header.terms.run.hex()}"
        for process, group in self._parties.items():
            # A process is given the predictions of its own players alone.
            predictions = _predictions_of(game, group)
            if process.role == "coalition":
                # The cheaters know the outcomes, as they would if the referee had leaked them.
                outcomes = self._referee.outcomes if self._referee else None
                process.send((self.invitation, header.encode(), attack, own, predictions, outcomes))
            else:
                process.send((self.invitation, header.terms.encode(), predictions, pace_ms))

    def wait(self, progress: Progress) -> None:
        """Wait until the run is closed and refereed, and raise if it never can be."""
        attended_at = remind_at = time.monotonic()
        while True:
            self._news.clear()
            all_ended = all(party.has_ended for party in self._parties)
            self._check()
            status = self._rest.status(self.invitation.run)
            if status.state == "closed":
                self._attest_outcomes()
                return
            if status.state == "halted":
                raise ConnectionLost("the ledger cannot store blocks; is the temporary disk full?")
            if all_ended:
                raise ConnectionLost(f"every player's process ended in round {status.round}")
            if not status.paused:
                attended_at = time.monotonic()
            elif (silence := time.monotonic() - attended_at) > self._join_seconds + _START_SECONDS:
                raise ConnectionLost(f"no player has answered for {silence:.0f} s")
            if time.monotonic() >= remind_at:
                # The evaluator follows a run for as long as it is asked about it.
                with suppress(ConnectionLost):
                    self._evaluator_client().status(self.invitation.run)
                remind_at = time.monotonic() + 1
            progress(f"Drawing, round {status.round}", status.samples, status.target)
            self._news.wait(_POLL_SECONDS)

    def transcript(self) -> Iterator[bytes]:
        return self._rest.transcript(self.invitation.run)

    def files(self) -> RunFiles:
        """The run's transcript and any attestation, as the ledger has them."""
        return OnLedger(self.invitation, self._token)

    def result(self) -> Result:
        """The evaluator's report and history."""
        evaluator = self._evaluator_client(read_timeout=None)
        report = evaluator.fetch(Report, "GET", f"{self.invitation.path}/allocation")
        return Result(report, evaluator.fetch(History, "GET", f"{self.invitation.path}/history"))

    def serve(self) -> None:
        """Keep the services up until interrupted."""
        while True:
            self._news.clear()
            self._check()
            self._news.wait(_POLL_SECONDS)

    def _attest_outcomes(self) -> None:
        """Play the referee's last part, if the run has one."""
        referee = self._referee
        if referee is None or referee.key is None or referee.outcomes is None:
            return
        verification = Verification(self._terms)
        verification.add_all(islice(lines_of(self.transcript()), 1, None))
        head = verification.chain.head.hex()
        signed = signed_outcomes(referee.key, self._terms, head, referee.outcomes)
        self._rest.attest(self.invitation.run, [signed])

    def _evaluator_client(self, read_timeout: float | None = 1) -> Rest:
        return Rest(LedgerAddress(self.evaluator_url), self._token, read_timeout=read_timeout)

    def _check(self) -> None:
        for service in (self._ledger, self._evaluator):
            service.raise_if_failed(may_end=False)
        for party in self._parties:
            party.raise_if_failed(may_end=True)

    def _start(self, role: str, first_message: object = None) -> Process:
        process = Process(role, self._news)
        self._stack.callback(process.stop)
        if first_message is not None:
            process.send(first_message)
        return process


def _predictions_of(game: Game, players: Sequence[int]) -> dict[str, Answers]:
    """By name, what these players seal. It is nothing in any but a game of predictions."""
    ensemble, names = _ensemble_of(game), [game.players[player] for player in players]
    return {name: ensemble.answers[name] for name in names} if ensemble else {}


def _referee_of(game: Game) -> Referee | None:
    """The launcher itself referees predictions. No honest player's process sees the outcomes."""
    if (ensemble := _ensemble_of(game)) is None:
        return None
    key = SigningKey.generate()
    return Referee(Member(name="this machine", key=key.public), key, ensemble.outcomes)


def _ensemble_of(game: Game) -> Ensemble | None:
    stored = original_of(game)
    return stored.ensemble if isinstance(stored, PredictionGame) else None


def _check_pace(pace_ms: int, parameters: Parameters) -> None:
    """Rushing cheaters wait half a round for the honest, who must not be slower than that."""
    slowest = min(_SLOWEST_PACE_MS, 2 * parameters.round_timeout_ms // 5)
    if pace_ms > slowest:
        raise BadInput(
            f"{option('pace')} can be at most {slowest / 1000:g}s here: two fifths of "
            f"{option('round_timeout')}, and never over {_SLOWEST_PACE_MS // 1000}s"
        )


def _spread(honest: Sequence[int], processes: int | None) -> list[Sequence[int]]:
    """The honest players, dealt out among processes."""
    if processes is None:
        crowded = len(honest) > OWN_PROCESS_UP_TO
        processes = min(OWN_PROCESS_UP_TO, os.cpu_count() or 1) if crowded else len(honest)
    if processes < 1:
        raise BadInput(f"{option('processes')} must be at least 1")
    return [honest[first::processes] for first in range(min(processes, len(honest)))]
