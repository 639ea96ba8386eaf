"""A folder that holds one spreadsheet for each owner, named for that owner."""

import re
from collections.abc import Collection
from pathlib import Path

from fairdraw_common.errors import BadInput
from fairdraw_common.games.fields import tidy_name
from fairdraw_common.names import MAX_PLAYERS

# Old and foreign workbooks are among these, so that their owner is refused and not passed over.
_SPREADSHEET = re.compile(r"(.+)\.(csv|tsv|xls[xmb]?|ods)(\.gz)?", re.IGNORECASE)
_LITTER = re.compile(r"\..*|~\$.*|Thumbs\.db|desktop\.ini|__MACOSX")


def sheets_in(folder: Path, but: Collection[str | Path] = ()) -> tuple[dict[str, Path], list[str]]:
    """Each owner's file, and the names of the other files, among which are those in `but`."""
    try:
        paths = sorted(path for path in folder.iterdir() if not _LITTER.fullmatch(path.name))
    except OSError as error:
        raise BadInput(f"{folder}: {error.strerror}") from None
    nobodys = {Path(path).resolve() for path in but}
    files: dict[str, Path] = {}
    others = []
    for path in paths:
        match = _SPREADSHEET.fullmatch(path.name)
        if match is None or path.resolve() in nobodys:
            others.append(path.name)
        elif (first := files.setdefault(tidy_name(match[1]), path)) != path:
            raise BadInput(f"{folder}: {first.name} and {path.name} name the same owner")
    if not 1 <= len(files) <= MAX_PLAYERS:
        raise BadInput(
            f"{folder} must hold a CSV or xlsx file for each of 1 to {MAX_PLAYERS:,} owners, "
            f"and has {len(files):,}"
        )
    return files, others
