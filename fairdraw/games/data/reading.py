"""Says what a data game's files were taken to hold, and what in them looks wrong."""

from collections import Counter

from fairdraw.games.data.files import Data
from fairdraw.games.data.rows import classes_of
from fairdraw_common.games.game import Reading
from fairdraw_common.games.kinds.learning import Learning
from fairdraw_common.names import listed


def reading_of(data: Data, learning: Learning, more_notes: list[str]) -> Reading:
    test, columns = data.test, data.test.columns
    sizes = {name: len(rows) for name, rows in data.owners.items()}
    numbers = [name for name in columns.numbers if name != columns.target]
    texts = [name for name in columns.texts if name != columns.target]
    classes = [] if learning.regression else list(map(_label, classes_of(test)))
    aim = f"one of {listed(classes)}" if classes else "a quantity"
    if learning.metric == "f1":
        aim += f"; f1 is that of {classes[1]}" if len(classes) == 2 else "; f1 is their mean"
    in_test, in_others = _in_test(data), _in_others(data)
    stray = _not_in_test(data, columns.target) if classes else {}
    lines = [
        f"Read {sum(sizes.values()):,} rows of {len(sizes):,} owners ({min(sizes.values()):,} to "
        f"{max(sizes.values()):,} each), and {len(test):,} test rows.",
        f"Model: {learning.model}, scored by {learning.metric}. It predicts {columns.target!r} "
        f"({aim}) from {len(numbers) + len(texts):,} of the columns"
        + (f", with these as text: {listed(texts)}." if texts else ", all numbers."),
        *data.notes,
        *_warning("rows that are also test rows, which inflates a share", in_test),
        *_warning("rows that another owner has too", in_others),
        *_warning("rows of a class that no test row has", stray),
        *(line for name in texts for line in _unknown_texts(data, name)),
        *more_notes,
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
        "shared_with_test": in_test,
        "shared_with_owners": in_others,
        "of_other_classes": stray,
        "notes": [*data.notes, *more_notes],
    }
    return Reading(tuple(lines), facts)


def _in_test(data: Data) -> dict[str, int]:
    return _count_rows(data, set(data.test.hashes))


def _in_others(data: Data) -> dict[str, int]:
    holders = Counter(row for rows in data.owners.values() for row in set(rows.hashes))
    return _count_rows(data, {row for row, count in holders.items() if count > 1})


def _count_rows(data: Data, among: set[bytes]) -> dict[str, int]:
    counts = {name: sum(row in among for row in rows.hashes) for name, rows in data.owners.items()}
    return {name: count for name, count in counts.items() if count}


def _unknown_texts(data: Data, column: str) -> list[str]:
    """Likely misspellings. A column of names or remarks is full of texts that are new."""
    counts = Counter(data.test.column(column).tolist())
    if 2 * len(counts) > len(data.test):
        return []
    what = f"rows whose {column!r} is in no test row, and so counts for nothing"
    lines = _warning(what, _not_in_test(data, column))
    if lone := [repr(text[:40]) for text, count in counts.items() if text and count == 1]:
        lines.append(
            f"Warning: in {column!r}, a text that only one test row has counts for nothing: "
            f"{listed(lone)}."
        )
    return lines


def _not_in_test(data: Data, column: str) -> dict[str, int]:
    known = {"", *data.test.column(column).tolist()}
    counts = {
        name: sum(cell not in known for cell in rows.column(column).tolist())
        for name, rows in data.owners.items()
    }
    return {name: count for name, count in counts.items() if count}


def _warning(what: str, counts: dict[str, int]) -> list[str]:
    most_first = sorted(counts, key=lambda name: -counts[name])
    owners = listed([f"{name} ({counts[name]:,})" for name in most_first])
    return [f"Warning: these owners have {what}: {owners}."] if counts else []


def _label(label: str | float) -> str:
    return label if isinstance(label, str) else f"{label:.15g}"
