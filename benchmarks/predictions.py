"""The valuer of predictions against plain NumPy, and how it grows. All times are CPU times.

    python -m benchmarks.predictions

The forecasts are made up, in the shape of a week at a forecast hub: 38 teams, 204 questions and
23 quantile levels. Coalitions have every size alike.
"""

import time
import tracemalloc
from collections.abc import Callable
from dataclasses import dataclass
from statistics import NormalDist, median

import numpy as np
from numpy.typing import NDArray

from fairdraw_common.games.predictions.contest import Contest
from fairdraw_common.games.predictions.ensemble import Ensemble

LEVELS = np.array([0.01, 0.025, *np.arange(1, 20) / 20, 0.975, 0.99])
TARGETS = {"median": 25, "mean": 5}
BATCH, PLAIN_BATCH, REPEATS = 4096, 300, 5


@dataclass(frozen=True)
class Week:
    """Forecasts as teams × questions × levels, the baseline's, and the outcomes."""

    teams: NDArray[np.float64]
    baseline: NDArray[np.float64]
    outcomes: NDArray[np.float64]

    @classmethod
    def made_up(cls, teams: int = 38, questions: int = 204) -> "Week":
        """Places differ in size. Each team misses a shared surprise, and has errors of its own."""
        random = np.random.default_rng(0)
        usual = random.lognormal(5.5, 1.2, (questions, 1))
        normal = np.array([NormalDist().inv_cdf(level) for level in LEVELS])
        centres = random.normal(0, 0.25, (teams, questions, 1))
        widths = random.uniform(0.1, 0.4, (teams, 1, 1))
        forecasts = usual * np.exp(centres + widths * normal)
        baseline = usual * np.exp(random.normal(0, 0.3, usual.shape) + 0.3 * normal)
        outcomes = np.rint(usual[:, 0] * random.lognormal(0, 0.25, questions))
        return cls(forecasts, baseline, outcomes)

    def ours(self, combine: str) -> Callable[[NDArray[np.bool_]], list[float]]:
        questions = tuple((str(number),) for number in range(len(self.outcomes)))
        levels, baseline = tuple(f"{x:g}" for x in LEVELS), self.baseline.astype(np.float32)
        contest = Contest("y", ("id",), questions, "pinball", combine, "q", levels, (), baseline)
        answers = {f"{team:03}": own.astype(np.float32) for team, own in enumerate(self.teams)}
        ensemble = Ensemble(contest, answers, self.outcomes)

        def values(coalitions: NDArray[np.bool_]) -> list[float]:
            packed = np.packbits(coalitions, axis=1, bitorder="little")
            masks = [int.from_bytes(row, "little") for row in map(bytes, packed)]
            return [count / 10**12 for count in ensemble(masks)]

        return values

    def plain(self, combine: str) -> Callable[[NDArray[np.bool_]], list[float]]:
        """One coalition at a time, as a user would write it."""
        teams, rule = self.teams.reshape(len(self.teams), -1), getattr(np, combine)
        truth, taus = self.outcomes.repeat(len(LEVELS)), np.tile(LEVELS, len(self.outcomes))

        def pinball(forecast: NDArray[np.float64]) -> float:
            under = truth - forecast
            return float(np.maximum(taus * under, (taus - 1) * under).sum())

        to_beat = pinball(self.baseline.ravel())
        return lambda coalitions: [
            max(-1, 1 - pinball(rule(teams[row], axis=0)) / to_beat) if row.any() else 0
            for row in coalitions
        ]

    def coalitions(self, count: int) -> NDArray[np.bool_]:
        random = np.random.default_rng(1)
        return random.random((count, len(self.teams))) < random.random((count, 1))


def microseconds_each(
    values: Callable[[NDArray[np.bool_]], object], batch: NDArray[np.bool_]
) -> float:
    began = time.process_time()
    values(batch)
    return 1e6 * (time.process_time() - began) / len(batch)


def against_plain(week: Week, combine: str) -> None:
    ours, plain, batch = week.ours(combine), week.plain(combine), week.coalitions(BATCH)
    some = batch[:PLAIN_BATCH]
    assert np.allclose(ours(some), plain(some), rtol=0, atol=1e-6)
    pairs = [
        (microseconds_each(ours, batch), microseconds_each(plain, some)) for _ in range(REPEATS)
    ]
    ratio, target = median(theirs / own for own, theirs in pairs), TARGETS[combine]
    own, theirs = map(median, zip(*pairs, strict=True))
    print(
        f"{combine}: {own:.1f} µs a coalition, where plain NumPy takes {theirs:,.0f}: "
        f"{ratio:.1f} times as fast (target {target}: {'met' if ratio >= target else 'MISSED'})"
    )


def cost(week: Week, combine: str) -> tuple[float, float]:
    """The microseconds that a coalition takes, and the most megabytes held while valuing."""
    ours, batch = week.ours(combine), week.coalitions(BATCH)
    tracemalloc.start()
    ours(batch)
    peak = tracemalloc.get_traced_memory()[1] / 1e6
    tracemalloc.stop()
    return min(microseconds_each(ours, batch) for _ in range(2)), peak


def main() -> None:
    week = Week.made_up()
    larger = {
        "10 times the questions": Week.made_up(questions=2040),
        "200 teams": Week.made_up(200),
    }
    for combine in TARGETS:
        against_plain(week, combine)
        micros, peak = cost(week, combine)
        for name, other in larger.items():
            more_micros, more_peak = cost(other, combine)
            print(
                f"  {name}: {other.teams.size / week.teams.size:.1f} times the numbers, "
                f"{more_micros / micros:.1f} times the time, {more_peak / peak:.1f} times the "
                f"memory ({more_peak:.0f} MB)"
            )


if __name__ == "__main__":
    main()
