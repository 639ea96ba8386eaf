"""Text that stands where a name should, and names nobody."""

import re
from collections.abc import Iterable, Sequence

from fairdraw.games.files.sheet import Sheet
from fairdraw_common.errors import BadInput, option
from fairdraw_common.games.fields import tidy_name
from fairdraw_common.names import listed

_MISSING = r"#[A-Z/0]+[!?]|#N/A|#NV|(?i:\(?(n/a|null|blank)\)?)|nan|NaN|<NA>|[-–—?.…]+"
_MARKUP = r".*</[a-z]+(>.*)?|\*\*.*"
NO_PLAYER = re.compile(_MISSING)
NO_MEMBER = re.compile(
    rf"{_MISSING}|{_MARKUP}|NA|None|"
    r"(?i:et\.? al\.?|(and )?others|anon(ymous|\.)?|unknown( authors?)?|"
    r"no authors?.*|various( authors)?|tb[ad]|\(?eds?\.\)?|[js]r\.?|ph\.?d\.?|m\.d\.)"
)
NO_CHANNEL = re.compile(
    rf"{_MISSING}|{_MARKUP}|NA|None|"
    r"(?i:\(?(start|end|conversion|converted|(no|non)[ _-]?conversion)\)?)"
)


def skipped(sheet: Sheet, names: Iterable[str]) -> set[str]:
    """Those of these spellings that the user wants left out. A slip there must not go unseen."""
    if not sheet.hints.skip:
        return set()
    found = {name for name in set(names) if tidy_name(name) in sheet.hints.skip}
    if absent := sorted(set(sheet.hints.skip) - set(map(tidy_name, found))):
        raise BadInput(f"{option('skip')} names {absent[0]!r}, which is not in the file")
    sheet.account.notes.append(f"Not players, as you say: {quoted(sheet.hints.skip)}.")
    return found


def check_named(sheet: Sheet, groups: Sequence[Sequence[str]], nobody: re.Pattern[str]) -> None:
    names = {name for group in groups for name in group}
    doubtful = {name for name in names if nobody.fullmatch(tidy_name(name))}
    doubtful = {name for name in doubtful if tidy_name(name) not in sheet.hints.keep}
    if doubtful:
        index, name = first_of(groups, doubtful)
        raise BadInput(
            f"{sheet.place(index)}: {name!r} does not look like a name; give it to "
            f"{option('skip')} to leave it out, or to {option('keep')} if it is a player"
        )


def first_of(groups: Sequence[Sequence[str]], names: set[str]) -> tuple[int, str]:
    rows = enumerate(groups)
    return next((i, tidy_name(n)) for i, group in rows for n in group if {n, tidy_name(n)} & names)


def quoted(names: Iterable[str]) -> str:
    return listed([repr(name) for name in names], 4)
