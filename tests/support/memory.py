"""A whole run in memory: the real parties and formats, with a ledger that can misbehave."""

import random
from pathlib import Path

import numpy as np

from fairdraw.games.files import read_game
from fairdraw.options.terms import Options
from fairdraw.roles.cheaters import plot_of, strategy_named
from fairdraw.roles.organiser import new_header
from fairdraw.terms.resolve import resolve
from fairdraw_common.attacks.coalition import Coalition
from fairdraw_common.chain.blocks import Block, sign_block
from fairdraw_common.chain.gate import Chain
from fairdraw_common.chain.transcript import Header
from fairdraw_common.encoding.keys import SigningKey
from fairdraw_common.terms.terms import Terms
from fairdraw_common.verifier import verify_transcript
from fairdraw_player.adversaries.corrupt_party import CorruptParty
from fairdraw_player.party import Party

EXAMPLES = Path(__file__).parents[2] / "examples"


def example(name):
    return read_game(EXAMPLES / name)


def verify(chunks, run=None):
    return verify_transcript(chunks, run=run).report


def make_header(game, keys, ledger, nonce="00" * 32, custodian=None, **options):
    public = {name: key.public for name, key in zip(game.players, keys, strict=True)}
    header = new_header(game, public, ledger, resolve(Options(**options), game), custodian)
    fields = {name: getattr(header.terms, name) for name in Terms.model_fields}
    return Header(terms=Terms(**fields | {"nonce": nonce}), game=header.game)


class MemoryRun:
    """Seeded from end to end. `strategy` is a class that stands in for the attack's adversary."""

    def __init__(self, game, attack=None, *, strategy=None, seed=0, **options):
        entropy = random.Random(seed).randbytes
        self.game = game
        self.keys = [SigningKey(entropy(32)) for _ in game.players]
        self.ledger_key = SigningKey(entropy(32))
        self.header = make_header(game, self.keys, self.ledger_key.public, **options)
        self.terms = self.header.terms
        self.chain = Chain(self.terms)
        self.machine = self.chain.machine
        self.lines = [self.header.encode()]
        self.batches = []
        plot = attack and plot_of(attack, game, self.terms.parameters)
        cheaters = plot.coalition if plot else ()
        honest = [key for player, key in enumerate(self.keys) if player not in cheaters]
        self.parties = [Party(self.terms, honest, entropy=entropy)]
        if plot:
            strategy = strategy or strategy_named(attack.adversary)
            coalition = Coalition(strategy, plot, np.random.default_rng(seed))
            corrupt = [self.keys[player] for player in cheaters]
            self.parties.append(CorruptParty(self.terms, corrupt, coalition, silent=attack.silent))
            self.parties[-1].entropy = entropy

    def collect(self):
        """The open round's entries by player. Each party sees what those before it posted."""
        posts = []
        for party in self.parties:
            if not party.done:
                for post in posts:
                    party.see(post)
                posts += [post for post in party.posts() if post.round == self.machine.height]
        return {post.entry.player: post.entry for post in posts}

    def sign(self, entries, kind=None):
        """A block for the open round, which is not yet on the chain."""
        ordered = [entries[player] for player in sorted(entries)]
        machine, head = self.machine, self.chain.head
        kind = kind or machine.phase
        return sign_block(self.ledger_key, self.terms, machine.height, kind, head, ordered)[0]

    def publish(self, block: Block):
        line = block.encode()
        self.lines.append(line)
        batch = self.chain.follow(block).finished
        if batch is not None:
            self.batches.append(batch)
        for party in self.parties:
            if not party.done:
                party.receive(block, line)

    def step(self, edit=None):
        """One round. `edit(run, entries)` may change the entries in place."""
        entries = self.collect()
        if edit:
            edit(self, entries)
        self.publish(self.sign(entries))

    def finish(self, edit=None):
        while not self.machine.closed:
            self.step(edit)
        return self

    @property
    def transcript(self):
        return b"\n".join(self.lines) + b"\n"

    @property
    def orders(self):
        return np.concatenate([batch.orders(0, batch.size) for batch in self.batches])

    def report(self):
        return verify([self.transcript], run=self.terms.run)
