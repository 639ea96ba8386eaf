"""Values coalitions by the skill of their combined predictions.

    v(S) = max(−1, 1 − loss(combined answers of S) / loss(baseline)),    v(∅) = 0

rounded to six decimals. Every step is an IEEE operation in a stated order, or is exact, so the
values are the same bits on every machine. docs/predictions.md lists the steps.
"""

import hashlib
from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from functools import cache, cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fairdraw_common.encoding import canonical
from fairdraw_common.games.algorithms.arithmetic import Floats, ordered_sum
from fairdraw_common.games.game import Memberships
from fairdraw_common.games.numbers import UNIT
from fairdraw_common.games.predictions.combining import COMBINERS, Combiner
from fairdraw_common.games.predictions.contest import Answers, Contest, Outcomes
from fairdraw_common.games.predictions.metrics import METRICS, Metric
from fairdraw_common.games.predictions.shortcuts import FOR_A_MEAN, Shortcut

_STEPS = 10**6
_COALITIONS_A_BATCH = 256
_SUMS_HELD_AT_ONCE = 1 << 21
_SUM_TOLERANCE = 1e-5
_ABSURD = 1000
"""A party is named if its own loss is more than this many times the baseline's."""


class Ensemble:
    """A source of values: a contest, each party's answers, and the outcomes. It can be pickled."""

    def __init__(self, contest: Contest, answers: Mapping[str, Answers], outcomes: Outcomes):
        contest.check_outcomes(outcomes)
        for name, own in answers.items():
            contest.check_answers(own, name)
        self.contest, self.outcomes = contest, outcomes.astype(np.float64)
        self.answers = {name: answers[name] for name in sorted(answers)}
        """In order of name, as masks number the parties."""

    def __reduce__(self) -> tuple[Any, ...]:
        return Ensemble, (self.contest, self.answers, self.outcomes)

    def __call__(self, masks: Sequence[int]) -> list[int]:
        """The value of each coalition, in multiples of UNIT."""
        members, steps = self._members(masks), np.zeros(len(masks), np.int64)
        left = np.flatnonzero(members.any(axis=1))
        with _blas().limit(limits=1):  # More threads would only slow products this small.
            if self._shortcut:
                losses, off_by = self._shortcut.losses(members[left])
                steps[left] = self._steps(losses + off_by)
                left = left[steps[left] != self._steps(np.maximum(losses - off_by, 0))]
            if len(left):
                steps[left] = self._steps(self._losses(members[left]))
        return list((steps * (UNIT.denominator // _STEPS)).tolist())

    @cached_property
    def digest(self) -> str:
        """The SHA-256 of all that the values depend on."""
        digest = hashlib.sha256(canonical.encode([self.contest.digest, list(self.answers)]))
        digest.update(self.outcomes.astype(">f8").tobytes())
        for own in self.answers.values():
            digest.update(np.where(np.isnan(own), np.inf, own).astype(">f4").tobytes())
        return digest.hexdigest()

    @cached_property
    def answered(self) -> dict[str, int]:
        """How many questions each party answered."""
        return {name: int(np.isfinite(own[:, 0]).sum()) for name, own in self.answers.items()}

    @cached_property
    def warnings(self) -> list[str]:
        """Sentences on a baseline that cannot be beaten, or on parties whose numbers are absurd."""
        words = self._metric.words
        if not self._baseline_loss:
            return [f"On these outcomes the baseline's {words} is 0, so nobody can do better."]
        ratios = {
            name: _loss_alone(self._metric, self._to_combine(own)) / self._baseline_loss
            for name, own in self.answers.items()
        }
        return [
            f"{name} sent absurd numbers: its {words} is {ratio:.2g} times the baseline's."
            for name, ratio in ratios.items()
            if ratio > _ABSURD
        ]

    @property
    def size(self) -> int:
        """How many questions the test has."""
        return len(self.outcomes)

    def rescored(self, masks: Sequence[int], picks: NDArray[np.intp]) -> Floats:
        """Masks × picks: each coalition's value if the questions were those that a pick lists."""
        members, values = self._members(masks), np.zeros((len(masks), len(picks)))
        metrics = [self._metric_for(self.outcomes[pick]) for pick in picks]
        baseline = self._to_combine(self._baseline)
        references = [
            _loss_alone(m, baseline[pick]) for m, pick in zip(metrics, picks, strict=True)
        ]
        with _blas().limit(limits=1):
            for rows in self._batches(members, held=True):
                sums = np.concatenate([block for _, block in self._combiner.sums(members[rows])])
                divisors = self._combiner.divisors(members[rows])
                for column, pick in enumerate(picks):
                    losses = metrics[column].losses([(slice(None), sums[pick])], divisors)
                    values[rows, column] = _skill(losses, references[column])
        values[:, np.equal(references, 0)] = np.nan
        return values

    def _steps(self, losses: Floats) -> NDArray[np.int64]:
        """The values that these losses give, in millionths."""
        return np.asarray(np.rint(_skill(losses, self._baseline_loss) * _STEPS), np.int64)

    def _losses(self, members: Memberships) -> Floats:
        """Each nonempty coalition's loss, by the stated order of work."""
        combiner, metric, losses = self._combiner, self._metric, np.empty(len(members))
        for rows in self._batches(members, held=metric.needs_all_questions):
            batch = members[rows]
            losses[rows] = metric.losses(combiner.sums(batch), combiner.divisors(batch))
        return losses

    def _members(self, masks: Sequence[int]) -> Memberships:
        size = (len(self.answers) + 7) // 8
        packed = np.frombuffer(b"".join(mask.to_bytes(size, "little") for mask in masks), np.uint8)
        bits = np.unpackbits(packed.reshape(-1, size), axis=1, bitorder="little")
        return bits[:, : len(self.answers)].astype(np.bool_)

    def _batches(self, members: Memberships, held: bool) -> Iterator[NDArray[np.intp]]:
        """The rows of nonempty coalitions, in batches: small ones if all their sums are `held`."""
        fitting = _SUMS_HELD_AT_ONCE // (self.size * self.contest.width)
        most = min(fitting, _COALITIONS_A_BATCH) if held else _COALITIONS_A_BATCH
        for group in self._combiner.groups(members):
            if len(group):
                yield from np.array_split(group, -(-len(group) // most))

    def _metric_for(self, outcomes: Outcomes) -> Metric:
        contest = self.contest
        return METRICS[contest.metric](outcomes, contest.width, list(map(Fraction, contest.levels)))

    @cached_property
    def _metric(self) -> Metric:
        return self._metric_for(self.outcomes)

    @cached_property
    def _baseline(self) -> Answers:
        if self.contest.baseline is not None:
            return self.contest.baseline
        return np.tile(np.array(self._metric.best_constant(), np.float32), (self.size, 1))

    @cached_property
    def _baseline_loss(self) -> float:
        return _loss_alone(self._metric, self._to_combine(self._baseline))

    @cached_property
    def _combiner(self) -> Combiner:
        return COMBINERS[self.contest.combine](self._everyones_numbers())

    @cached_property
    def _shortcut(self) -> Shortcut | None:
        kind = FOR_A_MEAN.get(type(self._metric)) if self.contest.combine == "mean" else None
        return kind(self._everyones_numbers(), self._metric) if kind else None

    def _everyones_numbers(self) -> NDArray[np.float32]:
        numbers = np.empty((len(self.answers), *self.contest.shape), np.float32)
        for party, own in enumerate(self.answers.values()):
            numbers[party] = self._to_combine(own)
        return numbers

    def _to_combine(self, answers: Answers) -> NDArray[np.float32]:
        """What the metric takes of these answers, with the baseline's for skipped questions."""
        filled = np.where(np.isnan(answers), self._baseline, answers)
        if len(self.contest.classes) > 2:
            # Otherwise a party could give every class a probability of 1, and have no log-loss.
            doubles = filled.astype(np.float64)
            sums = ordered_sum(doubles.T)
            off = (np.abs(sums - 1) > _SUM_TOLERANCE) & (sums > 0)
            filled[off] = doubles[off] / sums[off, None]
        return self._metric.to_combine(filled)


def _loss_alone(metric: Metric, numbers: NDArray[np.float32]) -> float:
    """The loss of one party's numbers, or of the baseline's."""
    sums = numbers.astype(np.float64)[:, :, None]
    return float(metric.losses([(slice(None), sums)], np.ones(1))[0])


def _skill(losses: Floats, baseline_loss: float) -> Floats:
    """The values that these losses give, before rounding.

    Against a perfect baseline, a coalition is worth 0 if it is perfect too, and otherwise −1.
    """
    if not baseline_loss:
        return np.where(losses > 0, -1.0, 0.0)
    return np.maximum(-1.0, 1 - losses / baseline_loss)


@cache
def _blas() -> Any:
    from threadpoolctl import ThreadpoolController  # type: ignore[import-untyped]

    return ThreadpoolController().select(user_api="blas")
