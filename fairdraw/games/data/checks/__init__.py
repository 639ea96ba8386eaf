"""Looks for what would make a data game's payouts senseless, before anything is paid.

Each check gives `Finding`s. The serious ones become one warning for each kind, gravest first, and
the minor ones are only counted.
"""

from fairdraw.games.data.checks.columns import column_findings
from fairdraw.games.data.checks.finding import KINDS, Finding
from fairdraw.games.data.checks.overlaps import overlap_findings
from fairdraw.games.data.rows import Data


def findings_in(data: Data, regression: bool) -> list[Finding]:
    """All that looks wrong in the rows: serious before minor, by kind, and largest first."""
    findings = [*overlap_findings(data), *column_findings(data, regression)]
    ranks = {kind: rank for rank, kind in enumerate(KINDS)}
    return sorted(findings, key=lambda one: (not one.serious, ranks[one.kind], -len(one.rows)))
