"""A run in which a script says what each player does. Its terms are spelled out, with no defaults.

Its keys are those of the published vectors: player p has the secret of 32 bytes p + 1.
"""

import random
from fractions import Fraction

import numpy as np

from fairdraw_common.chain.blocks import sign_block, sign_entry
from fairdraw_common.chain.gate import Chain
from fairdraw_common.chain.transcript import Header
from fairdraw_common.encoding.keys import SigningKey
from fairdraw_common.games.kinds.predictions import PredictionGame
from fairdraw_common.games.predictions.contest import Contest
from fairdraw_common.sampling.commitments import inverted
from fairdraw_common.sampling.parameters import Parameters
from fairdraw_common.sampling.protocols.binding import with_sealed
from fairdraw_common.sampling.rules import rule_of
from fairdraw_common.terms.terms import Member, Terms, least_format

LEDGER, REFEREE = SigningKey(b"\xee" * 32), SigningKey(b"\xdd" * 32)
ORDERS = {
    "protocol": "naive",
    "rule": "fixed",
    "bound": "paper",
    "punish": "transient",
    "sense": "gain",
    "epsilon": Fraction(1, 2),
    "delta": Fraction(1, 2),
    "gamma": None,
    "range": None,
    "budget": None,
    "grinding_bits": None,
    "samples": 1,
    "max_samples": 1000,
    "batch": 1,
    "round_timeout_ms": 10_000,
    "join_timeout_ms": 60_000,
    "patience": 6,
    "pot": None,
    "private": False,
}
BINDING = {"protocol": "binding", "rule": "stratified", "grinding_bits": 80, "evaluations": 10**7}


def parameters_for(game, **changes):
    """Under the rule stratified with the game's own range, and otherwise with its own Γ."""
    fields = ORDERS | changes
    if fields["rule"] == "stratified":
        fields = {"worth": game.worth} | fields
    elif fields["range"] is None:
        fields["gamma"] = max(game.gammas)
    if isinstance(game, PredictionGame):
        fields = {"sealed": game.contest.sealed_shape} | fields
    threshold = rule_of(Parameters(**fields), len(game.players)).threshold
    return Parameters(**fields | {"samples": threshold})


def forecasts(parties, questions=6, seed=0, combine="median"):
    """A game of predictions, each party's answers in roster order, and the outcomes."""
    rng = np.random.default_rng(seed)
    outcomes = rng.integers(0, 100, questions).astype(float)
    baseline = np.full((questions, 1), 50, np.float32)
    days = tuple((f"day {day}",) for day in range(1, questions + 1))
    contest = Contest("demand", ("day",), days, "absolute", combine, baseline=baseline)
    answers = [
        (outcomes + rng.integers(-4 * party - 4, 4 * party + 5, questions)).astype(np.float32)
        for party in range(parties)
    ]
    names = [f"team {parties - party:02}" for party in range(parties)]
    return PredictionGame(names, contest), [own[:, None] for own in answers], outcomes


class ScriptedRun:
    """`script` maps (height, player) to one of these, and everyone else follows the protocol.

    absent      it posts nothing in that round
    inverted    it posts its record with every bit inverted
    malformed   it commits to a value whose bytes are all ff
    copied      it posts what player 0 posts
    """

    def __init__(self, game, script=None, *, answers=None, seed=0, seal=None, **changes):
        self.game, self.script, self.answers = game, script or {}, answers
        self.entropy = random.Random(seed).randbytes
        self.keys = [SigningKey(bytes([player + 1]) * 32) for player in range(len(game.players))]
        parameters = parameters_for(game, **changes)
        referee = Member(name="Referee", key=REFEREE.public) if parameters.sealed else None
        self.terms = Terms(
            format=least_format(parameters, game),
            game=game.digest,
            roster=tuple(
                Member(name=name, key=key.public)
                for name, key in zip(game.players, self.keys, strict=True)
            ),
            ledger=LEDGER.public,
            parameters=parameters,
            nonce="00" * 32,
            referee=referee,
            seal=seal,
        )
        self.header = Header(terms=self.terms, game=game.document())
        self.chain = Chain(self.terms)
        self.blocks, self.batches, self.openings = [], [], []
        self.records = {}
        """By the height of the commit block, and then by player."""

    def entries(self):
        """What the players post in the open round, by player."""
        machine, payloads = self.chain.machine, {}
        for player in machine.due:
            act = self.script.get((machine.height, player))
            if act == "copied":
                payloads[player] = payloads[0]
            elif act != "absent":
                payloads[player] = self._payload(player, act)
        return {player: self.signed(player, payload) for player, payload in payloads.items()}

    def _payload(self, player, act):
        step = self.chain.machine.step
        records = self.records.setdefault(step.height, {})
        if self.chain.machine.phase == "open":
            return inverted(records[player]) if act == "inverted" else records[player]
        values = step.batch.random_values(self.entropy, 1)
        if self.answers is not None:
            values = with_sealed(values, [self.terms.parameters.sealed.pack(self.answers[player])])
        if act == "malformed":
            values = np.full_like(values, 0xFF)
        records[player] = step.records(player, values[0], self.entropy)
        return step.commitments(player, records[player])

    def signed(self, player, payload):
        height, head = self.chain.machine.height, self.chain.head
        return sign_entry(self.keys[player], self.terms, height, head, player, payload)

    def block(self, entries, **changes):
        """A signed block for the open round, which is not yet on the chain."""
        machine = self.chain.machine
        fields = {"height": machine.height, "kind": machine.phase, "previous": self.chain.head}
        fields = {"key": LEDGER, "terms": self.terms, "entries": list(entries)} | fields | changes
        return sign_block(**fields)[0]

    def step(self, block=None):
        block = block or self.block(self.entries().values())
        verified = self.chain.verify(block)
        self.blocks.append(block)
        if verified.openings:
            self.openings.append(verified.openings)
        if verified.finished:
            self.batches.append(verified.finished)
        return self

    def finish(self):
        while not self.chain.machine.closed:
            self.step()
        return self

    @property
    def transcript(self):
        return b"".join(line.encode() + b"\n" for line in (self.header, *self.blocks))
