"""Says what a data game's files were taken to hold, and what in them looks wrong."""

from collections.abc import Sequence

from fairdraw.games.data.checks.finding import KINDS, Finding, warnings_of
from fairdraw.games.data.rows import Data, classes_of, spelled
from fairdraw_common.games.game import Reading
from fairdraw_common.games.kinds.data import DataGame
from fairdraw_common.names import listed

_NOTES_SHOWN = 6
_ROWS_LISTED = 100


def reading_of(
    game: DataGame,
    data: Data,
    findings: Sequence[Finding],
    remarks: Sequence[str],
    list_doubts: bool,
) -> Reading:
    """What was read, then the warnings and doubts, and last the `remarks` on the whole game."""
    test, columns, learning = data.test, game.columns, game.learning
    sizes = {name: len(rows) for name, rows in data.owners.items()}
    numbers = [name for name in columns.numbers if name != columns.target]
    texts = [name for name in columns.texts if name != columns.target]
    classes = [] if learning.regression else list(map(spelled, classes_of(test)))
    aim = f"one of {listed(classes)}" if classes else "a quantity"
    if learning.metric == "f1":
        aim += f"; {_which_f1(classes, game.positive)}"
    warnings = warnings_of(findings)
    lines = [
        f"Read {sum(sizes.values()):,} rows of {len(sizes):,} owners ({min(sizes.values()):,} to "
        f"{max(sizes.values()):,} each), and {len(test):,} test rows.",
        f"Model: {learning.model}, scored by {learning.metric}. It predicts {columns.target!r} "
        f"({aim}) from {len(numbers) + len(texts):,} of the columns"
        + (f", with these as text: {listed(texts)}." if texts else ", all numbers."),
        *(data.notes if list_doubts else _first_notes(data.notes)),
        *(f"Warning: {warning[0].lower()}{warning[1:]}" for warning in warnings),
        *([one.with_rows() for one in findings] if list_doubts else _counted(findings)),
        *remarks,
    ]
    facts = {
        "kind": "data",
        **learning.document(),
        "target": columns.target,
        "classes": classes,
        "numbers": numbers,
        "texts": texts,
        "rows": sizes,
        "test_rows": len(test),
        "shared_with_test": _rows_by_owner(findings, "test-rows"),
        "shared_with_owners": _rows_by_owner(findings, "copies"),
        "of_other_classes": _rows_by_owner(findings, "classes"),
        "notes": [*data.notes, *remarks],
        "warnings": warnings,
        "findings": [_as_json(one) for one in findings],
    }
    return Reading(tuple(lines), facts)


def _which_f1(classes: Sequence[str], positive: str | None) -> str:
    if positive is not None:
        return f"f1 is that of {positive}"
    if len(classes) == 2:
        return f"f1 is that of {classes[1]}, unless --positive names the other"
    return "f1 is their mean"


def _first_notes(notes: Sequence[str]) -> Sequence[str]:
    if len(notes) <= _NOTES_SHOWN + 1:
        return notes
    more = f"{len(notes) - _NOTES_SHOWN:,} more notes on the files are listed by --list-doubts."
    return [*notes[:_NOTES_SHOWN], more]


def _counted(findings: Sequence[Finding]) -> list[str]:
    """One line for all the minor findings, which also says how to see any finding's rows."""
    minor: dict[str, dict[str, None]] = {}
    for one in findings:
        if not one.serious:
            minor.setdefault(KINDS[one.kind][0].lower(), {})[one.owner or str(one.column)] = None
    if minor:
        kinds = "; ".join(f"{title} ({listed(list(where), 3)})" for title, where in minor.items())
        return [f"Minor doubts: {kinds}. --list-doubts gives each, with its rows."]
    return ["--list-doubts gives the rows."] if any(one.rows for one in findings) else []


def _rows_by_owner(findings: Sequence[Finding], kind: str) -> dict[str, int]:
    return {one.owner: len(one.rows) for one in findings if one.kind == kind and one.owner}


def _as_json(finding: Finding) -> dict[str, object]:
    return {
        "kind": finding.kind,
        "serious": finding.serious,
        "what": finding.what,
        "owner": finding.owner,
        "column": finding.column,
        "count": len(finding.rows),
        "rows": list(finding.rows[:_ROWS_LISTED]),
    }
