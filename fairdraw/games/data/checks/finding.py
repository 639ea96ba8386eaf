"""One doubt about the data, and the warnings that the serious doubts make."""

import shlex
from collections.abc import Sequence
from dataclasses import dataclass

from fairdraw.games.data.rows import spelled
from fairdraw_common.games.kinds.data import MAX_SENTENCE
from fairdraw_common.names import is_printable, listed

_CASES_SHOWN = 4

KINDS = {
    "test-rows": (
        "Test rows among an owner's rows",
        "That inflates its share. Take them out of its file, or out of the test file",
    ),
    "copies": (
        "Rows that several owners have",
        "A copy takes part of the original's share. Leave each row with one owner",
    ),
    "leak": ("A column gives the target away", "Then nobody's rows matter. Remove it"),
    "classes": (
        "Classes that differ from the test file's",
        "Spell them alike in all files, and give the test rows of every class",
    ),
    "currency": ("Money in another currency", "Convert it to one currency"),
    "scale": ("Another range or unit", "Convert it to the test file's unit"),
    "outliers": ("Values far from all others", "Correct or empty those cells"),
    "blanks": ("Missing cells", "They teach a model nothing. Fill them in"),
    "codes": ("Texts that no test row has", "They count for nothing. Spell them as the test does"),
    "serial": ("A serial number", "A model can only be misled by it. Remove it"),
    "idle": (
        "A column gives next to nothing",
        "Write dates and measures as plain numbers, and remove names",
    ),
    "unlike": ("Rows unlike the test rows", "They may be honest, and still help little"),
    "rare": ("Rare texts", "They count for nothing"),
}
"""Each kind's title and advice, gravest first."""


@dataclass(frozen=True)
class Finding:
    """One thing that looks wrong, in one file or one column."""

    kind: str
    what: str
    """A clause that names the owner, the column and the values, and no path or row number."""
    serious: bool = True
    owner: str | None = None
    column: str | None = None
    path: str | None = None
    rows: Sequence[int] = ()
    """The numbers, in the file at `path`, of the rows concerned."""
    way_out: tuple[str, str] | None = None
    """A flag and its value, with which the finding goes away."""

    def with_rows(self) -> str:
        """The finding as one line of a full list."""
        rows = listed([str(row) for row in self.rows], 20)
        where = f" ({self.path}, {'rows' if len(self.rows) > 1 else 'row'} {rows})" if rows else ""
        return f"{KINDS[self.kind][0]}: {self.what}{where}."


def warnings_of(findings: Sequence[Finding]) -> list[str]:
    """One warning for each kind of serious finding.

    Terms of format 3 hold these, and a checker works them out again. So when they are given, and
    their words, are part of that format: a change needs a later one.
    """
    warnings = []
    for kind, (title, advice) in KINDS.items():
        if not (found := [one for one in findings if one.serious and one.kind == kind]):
            continue
        cases = [one.what for one in found[:_CASES_SHOWN]]
        if len(found) > _CASES_SHOWN:
            cases.append(f"and {len(found) - _CASES_SHOWN:,} more")
        flags = dict.fromkeys(shlex.join(one.way_out) for one in found if one.way_out)
        if flags:
            advice += f", or give {' '.join(list(flags)[: 2 * _CASES_SHOWN])}"
        warning = f"{title}: {'; '.join(cases)}. {advice}."
        printable = "".join(c if is_printable(c) else ascii(c)[1:-1] for c in warning)
        warnings.append(printable[:MAX_SENTENCE])
    return warnings


def shown(cells: Sequence[str | float], most: int = 3) -> str:
    """A few cells, as a warning quotes them."""
    return listed([repr(c[:40]) if isinstance(c, str) else spelled(c) for c in cells], most)
