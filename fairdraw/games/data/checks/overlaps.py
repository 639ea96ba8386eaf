"""Rows that stand in two files, beyond what chance would give.

Honest files share rows if their columns take few values. How often shows in the rows that stand
twice within one file. So only rows that stand once in a file are counted, and their matches
elsewhere are held against that rate (Good and Turing's estimate).
"""

import math
from collections import Counter
from collections.abc import Callable, Iterator

from fairdraw.games.data.checks.chance import exceeds_rate
from fairdraw.games.data.checks.finding import Finding
from fairdraw.games.data.rows import Data, Rows

_CHANCE = 1e-4
_UNEVEN_WITH_TEST, _UNEVEN_WITH_OWNERS = 3, 10
"""How much likelier than the average an honest owner's rows may be to match. Rivals are alike."""
_CORRELATION = 100
"""Rows are taken to be at most this much likelier to match than with independent columns."""
_LEAST_PART = 0.01


def overlap_findings(data: Data) -> Iterator[Finding]:
    """For each owner, its rows that the test has too, and those that another owner has too."""
    counts = {name: Counter(rows.hashes) for name, rows in data.owners.items()}
    in_test = Counter(data.test.hashes)
    holders = Counter(row for own in counts.values() for row in own)
    rate = _matching_rate(data.test, [in_test, *counts.values()])
    digests = Counter(rows.digest for rows in data.owners.values())
    all_rows = sum(map(len, data.owners.values()))
    for name, rows in data.owners.items():
        own = counts[name]
        if shared := _places(rows, in_test.__contains__):
            serious = own == in_test or _beyond_chance(
                in_test, own.__contains__, _UNEVEN_WITH_TEST * len(rows), rate
            )
            what = f"{len(shared):,} of {name}'s {len(rows):,} rows are test rows"
            yield _finding("test-rows", what, serious, name, rows, shared)
        if shared := _places(rows, lambda row: holders[row] > 1):
            tries = _UNEVEN_WITH_OWNERS * (all_rows - len(rows))
            is_a_twin = digests[rows.digest] > 1 and len(rows) > 1
            serious = is_a_twin or _beyond_chance(own, lambda row: holders[row] > 1, tries, rate)
            what = f"{len(shared):,} of {name}'s {len(rows):,} rows are another's too"
            yield _finding("copies", what, serious, name, rows, shared)


def _finding(kind: str, what: str, serious: bool, owner: str, rows: Rows, at: list[int]) -> Finding:
    what = what if serious else f"{what}, as chance may have it"
    return Finding(kind, what, serious, owner, path=rows.path, rows=at)


def _places(rows: Rows, is_shared: Callable[[bytes], bool]) -> list[int]:
    pairs = zip(rows.places.tolist(), rows.hashes, strict=True)
    return sorted(place for place, row in pairs if is_shared(row))


def _beyond_chance(
    file: Counter[bytes], is_elsewhere: Callable[[bytes], bool], tries: int, rate: float
) -> bool:
    """Whether too many of a file's unique rows are elsewhere, each after so many tries."""
    unique = [row for row, count in file.items() if count == 1]
    matched = sum(map(is_elsewhere, unique))
    if matched < max(2, _LEAST_PART * min(len(unique), tries)):
        return False
    own_rate = 2 * _twins(file) / (len(unique) * file.total())
    by_chance = -math.expm1(-max(rate, own_rate) * tries)
    return exceeds_rate(matched, len(unique), by_chance, _CHANCE)


def _matching_rate(test: Rows, files: list[Counter[bytes]]) -> float:
    """About how likely two rare rows are to be equal by chance."""
    # The file with the most twins is left out: it may hold all its rows twice.
    typical = sorted(files, key=lambda file: _twins(file) / file.total())[:-1]
    pairs = sum(file.total() ** 2 for file in typical) / 2
    # Where no twins were seen, there may be one that was missed, unless the columns are many.
    if_independent = math.prod(_equal_cells(test, name) for name in test.columns.names)
    return sum(map(_twins, typical)) / pairs + min(1 / pairs, _CORRELATION * if_independent)


def _equal_cells(test: Rows, column: str) -> float:
    """About how likely two rows are to be equal in this column."""
    counts = Counter(map(str, test.column(column).tolist())).values()
    return (2 + sum(count * (count - 1) for count in counts)) / len(test) ** 2


def _twins(file: Counter[bytes]) -> int:
    """How many rows stand exactly twice in the file."""
    return sum(count == 2 for count in file.values())
