"""Checks a transcript block by block, and says in one event what happened in each."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from fairdraw_common.chain.blocks import Phase
from fairdraw_common.chain.gate import Chain, VerifiedBlock
from fairdraw_common.encoding.models import Answer
from fairdraw_common.games.game import Game, Sense
from fairdraw_common.log.steps import Why
from fairdraw_common.names import listed
from fairdraw_common.results.estimators import estimator_of
from fairdraw_common.results.numbers import counted
from fairdraw_common.sampling.commitments import Openings
from fairdraw_common.sampling.protocols.batch import Batch
from fairdraw_common.terms.terms import Terms

_MOST_CLAUSES = 4
_SHARES_GROWTH = 1.005
"""Shares are given again once the samples have grown so much, which keeps a long log small."""
_IN_WORDS: dict[Why, str] = {
    "no entry": "no entry",
    "wrong hash": "no valid opening",
    "malformed value": "a malformed value",
}


class Withholding(Answer):
    """One player's commitments that it did not open in one round."""

    player: str
    count: int
    """In how many samples. It is 1 where one seed gives them all."""
    sample: int
    """The first of them, counted from 0."""
    why: Why
    """For that first one."""


class Event(Answer):
    """What happened in one round."""

    round: int
    kind: Phase
    text: str
    """The same in words, which count samples from 1."""
    withheld: tuple[str, ...] = ()
    """Who had committed, and gave no valid opening in at least one sample."""
    absent: tuple[str, ...] = ()
    """Who was due to commit, and did not."""
    withholdings: tuple[Withholding, ...] = ()
    conduct: str
    """A letter a player, in roster order: committed, opened, withheld, absent, or - if not due."""
    samples: int
    """How many are finished."""
    drawing: tuple[int, int] | None = None
    """The first and the last sample that the round bears on, counted from 0."""
    shares: tuple[float, ...] | None = None
    """The means so far, in roster order. Given ever less often, and only for a cheap game."""
    game: str | None = None
    """At the start: what the game is, in a sentence."""
    players: tuple[str, ...] | None = None
    """At the start: the roster."""
    fair: tuple[float, ...] | None = None
    """At the start: the Shapley values, if the game knows them."""
    sense: Sense | None = None
    """At the start: whether the shares are gains or costs."""


class Narrator:
    """Turns each verified block of one chain into its event."""

    def __init__(self, chain: Chain, about: str, game: Game | None) -> None:
        """Narrate this chain. `game` is in roster order, or None if its values are not cheap."""
        self._machine, self._about, self._game = chain.machine, about, game
        self._terms: Terms = chain.terms
        self._protocol = chain.machine.sampler.protocol
        self._step_in_batch = self._withholdings = self._shares_given_at = 0
        self._sums = np.zeros(len(self._terms.names))

    def event(self, verified: VerifiedBlock) -> Event:
        """The block's event. Call it for every block in turn, as soon as the chain has taken it."""
        tell = {
            "start": self._start,
            "commit": self._commit,
            "open": self._open,
            "close": self._close,
        }
        block = verified.block
        common = {"round": block.height, "kind": block.kind, "conduct": self._conduct()}
        fields = common | tell[block.kind](verified) | {"samples": self._machine.sampler.samples}
        return Event.model_validate(fields)

    def _start(self, verified: VerifiedBlock) -> dict[str, Any]:
        names, parameters = self._terms.names, self._terms.parameters
        fair = self._game.shapley if self._game else None
        return {
            "text": f"{counted(len(names), 'player')} ({listed(names)}); protocol "
            f"{parameters.protocol}, rule {parameters.rule}",
            "game": self._about,
            "players": names,
            "fair": fair and [float(share) for share in fair],
            "sense": parameters.sense,
        }

    def _commit(self, verified: VerifiedBlock) -> dict[str, Any]:
        self._step_in_batch += 1
        committed, batch = list(self._machine.commitments), self._machine.step.batch
        absent = [self._terms.names[player] for player in verified.missing]
        text = (
            f"{len(committed)} of {len(committed) + len(absent)} committed to {self._what(batch)}"
        )
        if absent:
            text += f"; {listed(absent)} {'was' if len(absent) == 1 else 'were'} absent"
        return {
            "text": text,
            "absent": absent,
            "conduct": self._conduct(c=committed, a=list(verified.missing)),
            "drawing": _samples_of(batch),
        }

    def _open(self, verified: VerifiedBlock) -> dict[str, Any]:
        openings = verified.openings
        assert openings, "an open round ends a step"
        batch, withholdings = openings.step.batch, self._withholdings_in(openings)
        opened = [player for player in openings.commitments if player not in withholdings]
        text = f"{len(opened)} of {len(opened)} opened {self._what(batch)}"
        if not openings.commitments:
            text = "nobody had committed, so nobody opened"
        if withholdings:
            text = f"{self._who_withheld(list(withholdings.values()))}; {len(opened)} opened"
        self._withholdings += sum(one.count for one in withholdings.values())
        if verified.finished:
            self._step_in_batch = 0
        return {
            "text": text,
            "withheld": [one.player for one in withholdings.values()],
            "withholdings": list(withholdings.values()),
            "conduct": self._conduct(o=opened, w=list(withholdings)),
            "drawing": _samples_of(batch),
            "shares": verified.finished and self._shares_after(verified.finished),
        }

    def _close(self, verified: VerifiedBlock) -> dict[str, Any]:
        sampler = self._machine.sampler
        drawn = counted(sampler.samples, "sample")
        if not estimator_of(self._terms.parameters).draws_orders:
            drawn = "one seed" if sampler.samples else "no seed"
        ending = "the ledger ended the run early" if self._machine.cut_short else "the draw is over"
        return {
            "text": f"{ending}, with {drawn} and {counted(self._withholdings, 'withholding')}",
            "shares": self._shares() if self._shares_given_at else None,
        }

    def _withholdings_in(self, openings: Openings) -> dict[int, Withholding]:
        batch = openings.step.batch
        withheld = batch.due & openings.committed[:, None] & ~openings.opened
        found = {}
        for player in np.flatnonzero(withheld.any(axis=1)).tolist():
            lanes = np.flatnonzero(withheld[player]).tolist()
            why = openings.failure(player, lanes[0])
            assert why
            found[player] = Withholding(
                player=self._terms.names[player],
                count=len(lanes),
                sample=batch.first + lanes[0],
                why=why,
            )
        return found

    def _who_withheld(self, withholdings: Sequence[Withholding]) -> str:
        alike: dict[tuple[int, Why], list[str]] = {}
        for one in withholdings:
            alike.setdefault((one.count, one.why), []).append(one.player)
        groups, clauses = list(alike.items()), []
        for (count, why), names in groups[:_MOST_CLAUSES]:
            where = f" in {counted(count, 'sample')}{' each' if len(names) > 1 else ''}"
            where = "" if self._protocol.samples_are_untouched else where
            clauses.append(f"{listed(names)} withheld{where} ({_IN_WORDS[why]})")
        if others := sum(len(names) for _, names in groups[_MOST_CLAUSES:]):
            clauses.append(f"{others} more withheld")
        return "; ".join(clauses)

    def _what(self, batch: Batch) -> str:
        """What the step under way is drawing."""
        step = f"{self._protocol.step_name} {self._step_in_batch}"
        if self._terms.parameters.sealed:
            return "their predictions and the seed"
        if self._protocol.samples_are_untouched:
            return "the seed" if self._step_in_batch == 1 else f"a new seed, in {step}"
        first, last = (sample + 1 for sample in _samples_of(batch))
        samples = f"sample {first:,}" if first == last else f"samples {first:,} to {last:,}"
        return samples if len(batch.layout.drawers) == 1 else f"{samples}, {step}"

    def _conduct(self, **players_by_letter: list[int]) -> str:
        letters = ["-"] * len(self._terms.names)
        for letter, players in players_by_letter.items():
            for player in players:
                letters[player] = letter
        return "".join(letters)

    def _shares_after(self, batch: Batch) -> list[float] | None:
        """Adds the batch to the running sums. Where one seed gives all samples, none runs."""
        if self._game is None or self._protocol.samples_are_untouched:
            return None
        marginals = self._game.marginals(batch.orders(0, batch.size))
        self._sums += (marginals * float(self._game.unit)).sum(axis=0).astype(np.float64)
        samples = self._machine.sampler.samples
        if samples < self._shares_given_at * _SHARES_GROWTH:
            return None
        self._shares_given_at = samples
        return self._shares()

    def _shares(self) -> list[float]:
        """To six digits, since they are for watching. The report has the exact ones."""
        return [float(f"{total:.6g}") for total in self._sums / self._machine.sampler.samples]


def _samples_of(batch: Batch) -> tuple[int, int]:
    return batch.first, batch.first + batch.size - 1
