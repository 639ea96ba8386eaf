"""What a reader decided about a file, and how that is told."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

from fairdraw.sheets.text import encoding_note
from fairdraw_common.games.game import Game, Reading
from fairdraw_common.names import listed

_ROWS_LISTED = 100
_KINDS = {
    "table": "a table of coalitions",
    "vector": "a vector of coalitions' values",
    "synergy": "groups that each split their value equally",
    "paths": "conversion paths",
    "voting": "a weighted vote",
    "airport": "an airport game",
    "bankruptcy": "a bankruptcy",
}


@dataclass
class Account:
    """What was read and what was left out. A column is known by its heading, or else its number."""

    kind: str = ""
    sheet: str | None = None
    encoding: str | None = None
    rows: int | None = None
    members: list[str | int] = field(default_factory=list)
    value: str | int | None = None
    other_columns: dict[str, str | int] = field(default_factory=dict)
    """The other columns that were used, by what they gave."""
    unused_columns: list[str | int] = field(default_factory=list)
    unused_rows: dict[str, list[int]] = field(default_factory=dict)
    """The numbers of the rows that were left out, by the reason."""
    notes: list[str] = field(default_factory=list)

    def leave_out(self, rows: Iterable[int], why: str) -> None:
        if numbers := list(rows):
            self.unused_rows.setdefault(why, []).extend(numbers)

    def reading(self, game: Game) -> Reading:
        rows = [
            {"why": why, "count": len(numbers), "rows": numbers[:_ROWS_LISTED]}
            for why, numbers in self.unused_rows.items()
        ]
        facts = {
            "kind": self.kind,
            "sense": game.sense,
            "sheet": self.sheet,
            "encoding": self.encoding,
            "rows": self.rows,
            "members": self.members,
            "value": self.value,
            "other_columns": self.other_columns,
            "left_out": {"columns": self.unused_columns, "rows": rows},
            "notes": self.notes,
        }
        lines = [self._what(game), *self._left_out(), *self.notes]
        if encoding := encoding_note(self.encoding):
            lines.append(f"The text was read as {encoding}.")
        return Reading(tuple(lines), facts)

    def _what(self, game: Game) -> str:
        source = "" if self.rows is None else f" {self.rows:,} {_plural('row', self.rows)}"
        source += f" of the sheet {self.sheet!r}" if self.sheet else ""
        kind = _KINDS.get(self.kind, f"a {self.kind} game")
        text = f"Read{source} as {kind} (a {game.sense})"
        if not self.members:
            return f"{text}."
        value = "each counts 1" if self.value is None else f"value from {titles([self.value])}"
        others = (f"{role} from {titles([title])}" for role, title in self.other_columns.items())
        return f"{text}: {'; '.join([f'members from {titles(self.members)}', value, *others])}."

    def _left_out(self) -> list[str]:
        parts = [
            f"{_plural('row', len(numbers))} {listed(list(map(str, numbers)), 5)} ({why})"
            for why, numbers in self.unused_rows.items()
        ]
        if self.unused_columns:
            parts.insert(0, titles(self.unused_columns))
        return [f"Left out: {'; '.join(parts)}."] if parts else []


def titles(columns: Sequence[str | int], most: int = 8) -> str:
    """Some columns in words, as in "columns 'Hours', 3"."""
    names = [repr(title[:60]) if isinstance(title, str) else str(title) for title in columns]
    return f"{_plural('column', len(names))} {listed(names, most)}"


def _plural(noun: str, count: int) -> str:
    return noun if count == 1 else f"{noun}s"
