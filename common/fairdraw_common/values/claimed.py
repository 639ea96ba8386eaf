"""Values that are taken on somebody's word while the estimator runs, and checked afterwards.

The check compares them with the verifier's own copy of the game, if it has one: all that were used,
or a spot check of K. Half of a spot check is drawn evenly, against many small lies. The other half
favours the values that are furthest from the estimator's guess, against a few large ones. Only
values that were used are drawn, so padding the claims cannot thin out the check.
"""

import itertools
from abc import abstractmethod
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from typing import Any, ClassVar

import numpy as np
from numpy.typing import NDArray

from fairdraw_common.errors import InvalidTranscript
from fairdraw_common.games.game import Game
from fairdraw_common.games.kinds.costly import UNIT, CostlyGame, ValuesByMask, as_decimal
from fairdraw_common.games.kinds.table import coalition_name
from fairdraw_common.games.numbers import integer_type
from fairdraw_common.games.reordered import original_of
from fairdraw_common.terms.pins import broken_pin, check_pins
from fairdraw_common.terms.terms import Terms
from fairdraw_common.values.provenance import Provenance, ValuesBasis
from fairdraw_common.values.source import AtHand, Guess, ValueSource

RowNumbers = NDArray[np.intp]

_AT_ONCE = 1 << 15
_CELLS_AT_ONCE = 1 << 17


class ValueTable:
    """Pairs of mask and count, by rising mask. Two arrays take far less room than a dict."""

    def __init__(self, players: int, pairs: Iterable[tuple[int, int]]) -> None:
        masks, counts = [np.zeros(0, integer_type(1 << players))], [np.zeros(0, np.int64)]
        pairs = iter(pairs)
        while some := list(itertools.islice(pairs, _AT_ONCE)):
            some_masks, some_counts = zip(*some, strict=True)
            masks.append(np.array(some_masks, masks[0].dtype))
            counts.append(np.array(some_counts, integer_type(max(map(abs, some_counts)))))
        order = np.concatenate(masks).argsort(kind="stable")
        self.masks: NDArray[Any] = np.concatenate(masks)[order]
        self.counts: NDArray[Any] = np.concatenate(counts)[order]

    def find(self, masks: Sequence[int]) -> tuple[RowNumbers, NDArray[np.bool_]]:
        """Each mask's row, and whether the table has it at all."""
        wanted = np.array(masks, self.masks.dtype)
        rows = self.masks.searchsorted(wanted)
        found = rows < len(self.masks)
        found[found] = self.masks[rows[found]] == wanted[found]
        return rows, found

    def repeated_rows(self) -> RowNumbers:
        """The rows whose mask is that of the next row too."""
        return np.flatnonzero(self.masks[1:] == self.masks[:-1])


class Claimed(ValueSource):
    """A table of values that somebody vouches for. A subclass reads it, and words its faults."""

    game: CostlyGame
    basis: ClassVar[ValuesBasis]
    """What a result rests on unless every value has been checked."""
    checks_extremes: ClassVar[bool] = False
    """Whether a spot check also takes in the smallest and largest coalitions, which weigh most."""

    def __init__(self, terms: Terms, game: CostlyGame, at_hand: AtHand, table: ValueTable) -> None:
        super().__init__(terms, game, at_hand)
        self.table = table
        self._used = np.zeros(len(table.masks), np.bool_)

    @abstractmethod
    def fault(self, claim: str) -> InvalidTranscript:
        """The error for a false claim, which is worded to follow "they signed" or "it holds"."""

    def missing(self, mask: int) -> InvalidTranscript:
        """The error for a coalition that the run asks for and the table lacks."""
        return self.fault(f"no value for the coalition {self.name(mask)}, which the run asks for")

    def false_value(self, mask: int, claimed: int, computed: int) -> InvalidTranscript:
        """The error for a value that comes out otherwise here."""
        return self.fault(
            f"a false value: {as_decimal(claimed)} for the coalition {self.name(mask)}, where the "
            f"data give {as_decimal(computed)}"
        )

    @contextmanager
    def valued(self) -> Iterator[Game]:
        game = self.game.with_source(self._counts)
        self._check_range()
        if broken := broken_pin(game, self.terms.pins or ()):
            raise self.fault(f"that {broken}")
        yield game

    def conclude(self, guess: Guess | None) -> Provenance:
        at_hand, on_trust = self.at_hand, Provenance(self.basis)
        self._compare(list(at_hand.known), list(at_hand.known.values()))
        if not at_hand.has_copy and at_hand.spot_check is None:
            return on_trust
        rows = np.flatnonzero(self._used)
        if at_hand.spot_check is not None:
            rows = self._spot_check(rows, at_hand.spot_check, guess)
        with self._own_copy() as ready:
            own = original_of(ready)
            assert isinstance(own, CostlyGame)
            # A fault in the verifier's own copy must not be blamed on the claimant.
            check_pins(own, self.terms.pins)
            for start in range(0, len(rows), _AT_ONCE):
                masks = self.table.masks[rows[start : start + _AT_ONCE]].tolist()
                self._compare(masks, own.counts(masks))
        checked = on_trust if at_hand.spot_check is not None else Provenance("computed")
        return replace(checked, scored_test=own.scored_test)

    def compared_with(self, own: CostlyGame) -> ValuesByMask:
        """The values of `own`, for as long as none of them contradicts a claimed one."""

        def counts(masks: Sequence[int]) -> Sequence[int]:
            computed = own.counts(masks)
            self._compare(masks, computed)
            return computed

        return counts

    def name(self, mask: int) -> str:
        """A coalition's members in words."""
        return coalition_name(sorted(self.game.players), int(mask))

    def _counts(self, masks: Sequence[int]) -> list[int]:
        rows, found = self.table.find(masks)
        if not found.all():
            raise self.missing(masks[int(found.argmin())])
        self._used[rows] = True
        return list(self.table.counts[rows].tolist())

    def _compare(self, masks: Sequence[int], computed: Sequence[int]) -> None:
        """Raise for the first of these values for which another is claimed."""
        rows, found = self.table.find(masks)
        claims = self.table.counts[rows[found]].tolist()
        for place, claimed in zip(np.flatnonzero(found).tolist(), claims, strict=True):
            if claimed != computed[place]:
                raise self.false_value(masks[place], claimed, computed[place])

    def _check_range(self) -> None:
        counts = self.table.counts
        if self.game.worth is None or not len(counts):
            return
        low, high = self.game.worth
        for row in (counts.argmin(), counts.argmax()):
            if not low <= int(counts[row]) * UNIT <= high:
                raise self.fault(
                    f"{as_decimal(int(counts[row]))} for the coalition "
                    f"{self.name(self.table.masks[row])}, though no value of this game is outside "
                    f"{low} to {high}"
                )

    def _spot_check(self, used: RowNumbers, count: int, guess: Guess | None) -> RowNumbers:
        """The rows to compute again, which nobody can foresee."""
        players, masks = len(self.game.players), self.table.masks[used]
        sizes = np.fromiter((int(mask).bit_count() for mask in masks), np.intp, len(masks))
        values = self.table.counts[used].astype(np.float64) * float(UNIT)
        # Without an estimator's guess, the mean value of each size will do.
        guesses = self._guesses(masks, guess) if guess else _means_by_size(sizes, values)
        always = self.checks_extremes & ((sizes <= 1) | (sizes >= players - 1))
        distances = np.abs(values - guesses)
        if self.terms.pins is None:  # Nothing else checks these two, which scale every share.
            distances[(sizes == 0) | (sizes == players)] = np.inf
        drawn = draw_spot_check(distances[~always], count, np.random.default_rng())
        return np.concatenate([used[always], used[~always][drawn]])

    def _guesses(self, masks: NDArray[Any], guess: Guess) -> NDArray[np.float64]:
        by_name = sorted(self.game.players)
        bits = [by_name.index(name) for name in self.terms.names if name in by_name]
        step = max(1, _CELLS_AT_ONCE // len(bits))
        pieces = (masks[start : start + step, None] for start in range(0, len(masks), step))
        return np.concatenate([guess((piece >> bits & 1).astype(np.bool_)) for piece in pieces])


def draw_spot_check(
    distances: NDArray[np.float64], count: int, random: np.random.Generator
) -> RowNumbers:
    """Draw `count` distinct places: half with odds as their distances⁴, and the rest evenly.

    Under a lower power, thousands of small honest distances would together outweigh one large lie.
    """
    rates = (distances + float(UNIT)) ** 4
    # Of exponential waits with these rates, the shortest are a weighted sample without repeats.
    weighted = (random.exponential(size=len(rates)) / rates).argsort()[: count // 2]
    others = random.permutation(np.delete(np.arange(len(rates)), weighted))
    return np.concatenate([weighted, others[: count - len(weighted)]])


def _means_by_size(sizes: NDArray[np.intp], values: NDArray[np.float64]) -> NDArray[np.float64]:
    means: NDArray[np.float64] = np.bincount(sizes, values)[sizes] / np.bincount(sizes)[sizes]
    return means
