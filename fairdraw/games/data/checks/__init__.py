"""Looks for what would make a data game's payouts senseless, before anything is paid.

Each check gives `Finding`s. The serious ones become one warning for each kind, gravest first, and
the minor ones are only counted.
"""

from collections.abc import Iterator

from fairdraw.games.data.checks.column import Column
from fairdraw.games.data.checks.comparisons import mismatches
from fairdraw.games.data.checks.features import Leaks, idle_column, serial_number
from fairdraw.games.data.checks.finding import KINDS, Finding
from fairdraw.games.data.checks.overlaps import overlap_findings
from fairdraw.games.data.rows import Data


def findings_in(data: Data, regression: bool) -> list[Finding]:
    """All that looks wrong in the rows: serious before minor, by kind, and largest first."""
    findings = [*overlap_findings(data), *_column_findings(data, regression)]
    ranks = {kind: rank for rank, kind in enumerate(KINDS)}
    return sorted(findings, key=lambda one: (not one.serious, ranks[one.kind], -len(one.rows)))


def _column_findings(data: Data, regression: bool) -> Iterator[Finding]:
    """Judge each column as a feature, and if it passes, compare each file's cells in it."""
    leaks = Leaks(data, regression)
    for name in data.columns.names:
        column = Column(name, data, name == data.columns.target and not regression)
        if not column.is_target and (
            finding := leaks.of(column) or serial_number(column) or idle_column(column)
        ):
            yield finding
            if finding.serious:
                continue
        yield from mismatches(column)
