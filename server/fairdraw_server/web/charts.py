"""Where the marks of the statement's charts go. Positions are in thousandths of the frame."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

from fairdraw_common.results.history import History
from fairdraw_common.results.numbers import number
from fairdraw_common.results.report import PlayerReport, Report

_SUFFIXES = {12: "T", 9: "B", 6: "M", 3: "k"}
_MOST_TICKS = 7


@dataclass(frozen=True)
class Curve:
    """One player's course, or the widest margin's."""

    name: str
    points: Sequence[tuple[int, int]]
    exact: int | None = None


@dataclass(frozen=True)
class Chart:
    """Lines over a logarithmic count."""

    levels: Sequence[tuple[int, str]]
    ticks: Sequence[tuple[int, str]]
    lines: Sequence[Curve]


class _Frame:
    """Places counts and values within a chart's frame."""

    def __init__(self, counts: Sequence[int], values: Sequence[float]) -> None:
        self._counts = counts
        self._levels = _round_levels(min(0, *values), max(0, *values))

    def x(self, count: float) -> int:
        first, last = self._counts[0], self._counts[-1]
        return round(1000 * math.log(count / first) / math.log(last / first))

    def y(self, value: float) -> int:
        low, high = self._levels[0], self._levels[-1]
        return round(min(max(1000 * (high - value) / (high - low), -9000), 9000))

    def line(self, name: str, values: Sequence[float]) -> Curve:
        return Curve(name, list(zip(map(self.x, self._counts), map(self.y, values), strict=True)))

    def chart(self, lines: Sequence[Curve]) -> Chart:
        first, last = self._counts[0], self._counts[-1]
        factors = (1,) if last > 100 * first else (1, 2, 5) if last > 8 * first else range(1, 10)
        rounds = [factor * 10**power for power in range(10) for factor in factors]
        ticks = [count for count in rounds if first <= count <= last]
        ticks = ticks[:: math.ceil(len(ticks) / _MOST_TICKS)] if len(ticks) > 1 else [first, last]
        return Chart(
            levels=[(self.y(level), _brief(level)) for level in self._levels],
            ticks=[(self.x(count), _brief(count)) for count in ticks],
            lines=lines,
        )


def share_chart(report: Report, history: History, first: PlayerReport) -> Chart | None:
    """How the shares settled. The line of `first` leads, and the others follow by size."""
    points = history.convergence
    if not points or points[0].samples == points[-1].samples:
        return None
    exact = {player.name: player.exact for player in report.players if player.exact is not None}
    # The first few samples swing widely, and would flatten the rest.
    steady = [point for point in points if point.samples**2 >= points[-1].samples]
    values = [*exact.values(), *(end(point.shares) for point in steady for end in (min, max))]
    frame = _Frame([point.samples for point in points], values)
    courses = dict(zip(history.players, zip(*(p.shares for p in points), strict=True), strict=True))
    names = sorted(courses, key=lambda name: (name != first.name, -abs(courses[name][-1])))
    lines = [frame.line(name, courses[name]) for name in names]
    return frame.chart(
        [replace(line, exact=frame.y(exact[line.name])) for line in lines] if exact else lines
    )


def margin_chart(history: History) -> Chart | None:
    """How the widest margin narrowed, if the run had several stages."""
    stages = [(p.samples, p.within) for p in history.convergence if p.within is not None]
    if len(stages) < 2:
        return None
    # The first stages have margins as wide as the game, which would flatten the rest.
    widest = max(20 * stages[-1][1], *(margin for _, margin in stages[-4:]))
    counts, margins = zip(*(stage for stage in stages if stage[1] <= widest), strict=True)
    if counts[0] == counts[-1]:
        return None
    frame = _Frame(counts, margins)
    return frame.chart([frame.line("widest margin", margins)])


def strips(history: History) -> list[tuple[str, int, str]]:
    """For each player that withheld, most often first: how often, and a path of when."""
    most = max((max(counts) for counts in history.withheld.values()), default=1)

    def path(counts: Sequence[int]) -> str:
        bars = ((at, 3 + round(7 * count / most)) for at, count in enumerate(counts) if count)
        return "".join(f"M{at}.06 10v-{height}h.88v{height}z" for at, height in bars)

    rows = [(name, sum(counts), path(counts)) for name, counts in history.withheld.items()]
    return sorted(rows, key=lambda row: -row[1])


def _round_levels(low: float, high: float) -> list[float]:
    """A few round numbers that enclose the range."""
    rough = (high - low or 1) / 5
    power = 10.0 ** math.floor(math.log10(rough))
    step = next((factor * power for factor in (1, 2, 5) if factor * power >= rough), 10 * power)
    first = math.floor(low / step)
    return [level * step for level in range(first, max(first + 1, math.ceil(high / step)) + 1)]


def _brief(value: float) -> str:
    for power, suffix in _SUFFIXES.items():
        if 10**power <= abs(value) < 10 ** (power + 3):
            return f"{value / 10**power:.3g}{suffix}"
    return number(value)
