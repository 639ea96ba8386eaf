"""The one way to find a column by its heading."""

import difflib
from collections import defaultdict
from collections.abc import Sequence

from fairdraw_common.errors import BadInput
from fairdraw_common.games.fields import tidy_name
from fairdraw_common.names import heading_key as heading_key
from fairdraw_common.names import listed


class Headings:
    """A header, in which a column is found whatever its place, case, spacing and underscores."""

    def __init__(self, header: Sequence[str]) -> None:
        self.names = [_tidy(heading) for heading in header]
        self._by_key: dict[str, list[int]] = defaultdict(list)
        for column, name in enumerate(self.names):
            self._by_key[heading_key(name)].append(column)

    def matching(self, name: str) -> list[int]:
        """The columns with exactly this heading, or else those that only spell it otherwise."""
        alike = self._by_key.get(heading_key(name), [])
        return [column for column in alike if self.names[column] == _tidy(name)] or alike

    def lookup(self, name: str) -> int | None:
        """The column with this heading, if there is one. Several are refused."""
        found = self.matching(name)
        if len(found) > 1:
            raise BadInput(f"{len(found)} columns are headed {name!r}")
        return found[0] if found else None

    def find(self, name: str) -> int:
        """The one column with this heading."""
        column = self.lookup(name)
        if column is None:
            close = difflib.get_close_matches(name, self.names, n=1)
            has = f"the nearest is {close[0]!r}" if close else f"it has {listed(self.names)}"
            raise BadInput(f"there is no column {name!r}; {has}")
        return column


def _tidy(heading: str) -> str:
    return tidy_name(" ".join(heading.split()))
