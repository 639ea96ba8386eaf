"""What a run would cost, before anything runs."""

import random
import time
from dataclasses import asdict, dataclass, field
from typing import TYPE_CHECKING

from fairdraw.arguments import checked
from fairdraw.options.terms import Options
from fairdraw.terms.advice import foreseen_warnings, recommendation
from fairdraw.terms.choices import Choice, choices, stratified_choice
from fairdraw.terms.resolve import sized_parameters
from fairdraw.terms.settlement import likely_evaluations
from fairdraw.valuing.evaluation import calculator_of
from fairdraw_common.games.game import Game
from fairdraw_common.results.notebook import FigureRows, as_frame, as_html

if TYPE_CHECKING:
    import pandas

_TIMING_SECONDS = 0.3
"""Coalitions are timed in growing batches until this much time has gone."""
_FIRST_BATCH, _LAST_BATCH = 3, 500


@dataclass(frozen=True)
class Plan:
    """The cost of each way to run a game, and which to take."""

    choices: tuple[Choice, ...]
    """The options as they were given come first."""
    stratified: Choice | None
    """What `within` would take for the same margin."""
    recommendation: str
    warnings: tuple[str, ...]
    binding: Choice | None = None
    """What the protocol `binding` would take for it, whether or not every party opens."""
    seconds_per_evaluation: float | None = field(default=None, compare=False)
    """For a costly game: measured here, on one core."""
    expected_seconds: float | None = field(default=None, compare=False)
    """For a costly game: the time that the given options would spend on values, on one core."""

    @property
    def rows(self) -> FigureRows:
        """Each distinct choice, as a dict."""
        distinct = dict.fromkeys((*self.choices, self.stratified, self.binding))
        return [asdict(choice) for choice in distinct if choice]

    def to_frame(self) -> "pandas.DataFrame":
        """One row a choice."""
        return as_frame(self.rows)

    def _repr_html_(self) -> str:
        return as_html(self.recommendation, self.warnings, self.rows)


@checked
def plan(game: Game, options: Options | None = None) -> Plan:
    """Compare the estimators' and the protocols' samples, rounds, bytes and evaluations.

    A costly game has a few coalitions valued, to say how long the run would take.
    """
    options = options or Options()
    found = choices(game, options)
    evaluations, seconds = found[0].evaluations, _seconds_per_evaluation(game)
    parameters = sized_parameters(options, game)
    if parameters.within and parameters.evaluations:
        likely = likely_evaluations(evaluations, parameters, len(game.players))
        evaluations = min(likely, parameters.evaluations)
    return Plan(
        choices=tuple(found),
        stratified=stratified_choice(game, options),
        recommendation=recommendation(game, options, found),
        warnings=tuple(foreseen_warnings(game, options)),
        binding=stratified_choice(game, options, "binding"),
        seconds_per_evaluation=seconds,
        expected_seconds=seconds and seconds * min(evaluations, 10**300),
    )


def _seconds_per_evaluation(game: Game) -> float | None:
    """Time a costly game on coalitions of all sizes, past any cache."""
    if (calculator := calculator_of(game)) is None:
        return None
    players, chance = len(game.players), random.Random(0)
    list(calculator.counts([1]))  # The first call pays for imports and the like.
    count, started = _FIRST_BATCH, time.perf_counter()
    while True:
        sizes = [round((place + 0.5) * players / count) for place in range(count)]
        masks = {sum(1 << bit for bit in chance.sample(range(players), size)) for size in sizes}
        before = time.perf_counter()
        list(calculator.counts(sorted(masks)))
        now = time.perf_counter()
        if now - started >= _TIMING_SECONDS or count >= min(_LAST_BATCH, 1 << players):
            return (now - before) / len(masks)
        count *= 4
