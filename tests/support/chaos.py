"""Seeded runs in which players and ledger misbehave at random."""

import random

from fairdraw.options.attack import Attack
from fairdraw_common.attacks.strategy import Strategy
from tests.support.memory import MemoryRun


def chaotic_run(game, *, rate=0.1, censoring=0.0, close_at=None, seed=0, **options):
    """All but the first player abstain, send nonsense, spoil and withhold, each at this rate.

    The ledger drops anyone's entry at the rate `censoring`, and closes at the height `close_at`.
    """

    class Chaos(Strategy):
        def abstain(self, batch):
            return self.rng.random(batch.players) < rate

        def choose(self, batch):
            values = super().choose(batch).copy()
            odd = self.rng.random(values.shape[:2]) < rate
            values[odd] = self.rng.integers(0, batch.players + 2, values[odd].shape)
            return values

        def spoil(self, batch):
            return self.rng.random((batch.players, batch.lanes)) < rate

        def withhold(self, rush):
            return self.rng.random(rush.own.shape) < rate

    ledger = random.Random(seed)

    def censor(run, entries):
        for player in sorted(entries):
            if ledger.random() < censoring:
                del entries[player]

    attack = Attack("chaos", victim=game.players[0], silent=seed % 2 == 1)
    cheating = attack if len(game.players) > 1 else None
    run = MemoryRun(game, cheating, strategy=Chaos, seed=seed, **options)
    while not run.machine.closed:
        if run.machine.height == close_at:
            run.publish(run.sign({}, "close"))
        else:
            run.step(censor)
    return run
