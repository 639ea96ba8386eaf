"""Holds a folder's report.json, report.html and shares.csv to its transcript.

Nothing in them is passed over. Each must be what this release or an earlier one writes for the true
result, to the last sentence. Only shares.csv has some leeway, since spreadsheets save it again.

Honest verifiers of one run still write different statements. One has the data and another only the
custodian's word, and receipts come late. So the files may match any such view of the result. Where
their view claims more than this verifier can see, that is said aloud.
"""

import json
import logging
import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import zip_longest
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from fairdraw.folder.check_shares import differences_in_shares
from fairdraw.folder.released import first, second
from fairdraw_common.display.shares_csv import share_row
from fairdraw_common.encoding.canonical import without_repeats
from fairdraw_common.errors import BadInput, InvalidTranscript, Malformed
from fairdraw_common.names import printable
from fairdraw_common.results.build_report import with_luck_of
from fairdraw_common.results.report import Report
from fairdraw_common.results.signatures import with_receipts
from fairdraw_common.statements.receipt import Receipt
from fairdraw_common.terms.sizes import describe_bytes
from fairdraw_common.verifier import OwnResult
from fairdraw_server.web.bundle import MOST_STATEMENT_BYTES, PAGE, REPORT, SHARES, TRANSCRIPT
from fairdraw_server.web.report import GENERATOR, report_html

_DATE = re.compile(r"Date of this report</dt><dd><bdi>(\d\d? [^\W\d]+ \d{4}, \d\d:\d\d UTC)<")
_ABSENT = "nothing"
_log = logging.getLogger("fairdraw.verify")


def check_saved_files(folder: Path, result: OwnResult, receipts: Sequence[Receipt]) -> None:
    """Raises `InvalidTranscript` if a statement in the folder says anything false.

    `result` is the verifier's own, and `receipts` are the folder's.
    """
    try:
        saved = {name: _read(folder / name) for name in (SHARES, REPORT, PAGE)}
        content = _parsed(saved[REPORT])
        tried = []
        for view in _views(result, content):
            faults = list(_faults(saved, content, replace(result, report=view), receipts))
            if not faults:
                if any(saved.values()):
                    _say_what_is_unconfirmed(folder, view, result.report)
                return
            tried.append(faults)
    except BadInput as error:
        raise InvalidTranscript(
            f"the figures in {folder} cannot be checked: {error.template}"
        ) from None
    name, difference = min(tried, key=len)[0]
    void = f" {result.report.guarantee.statement}" if result.report.guarantee.withdrawn else ""
    raise InvalidTranscript(
        f"{folder / name} {printable(difference)}. Do not pay on that file.{void} The transcript "
        f"itself is sound: verify {folder / TRANSCRIPT} for its own figures"
    )


def _read(file: Path) -> bytes | None:
    try:
        if not file.exists():
            return None
        if file.stat().st_size > MOST_STATEMENT_BYTES:
            raise BadInput(f"{file.name} is over {describe_bytes(MOST_STATEMENT_BYTES)}")
        return file.read_bytes()
    except OSError as error:
        raise BadInput(f"{file.name} cannot be read: {error.strerror}") from None


def _parsed(saved: bytes | None) -> dict[str, Any]:
    try:
        content = json.loads(b"{}" if saved is None else saved, object_pairs_hook=without_repeats)
    except (Malformed, ValueError, RecursionError):
        content = None
    if not isinstance(content, dict):
        raise BadInput(f"{REPORT} is not a report")
    return content


# The views of a result


def _views(result: OwnResult, content: dict[str, Any]) -> Iterator[Report]:
    """The reports that honest verifiers of this run write. This verifier's own comes first."""
    own, terms = result.report, result.terms
    # Only whoever computes every value works out the luck of the test.
    luck = own if own.basis == "computed" else _saved_report(content)
    changes: list[dict[str, str]] = [{}]
    if terms.referee and own.outcomes:
        changes += [{"outcomes": "sealed" if terms.seal else "stated"}, {"outcomes": "checked"}]
    if result.costly:
        bases = ("computed", "attested" if terms.custodian else "claimed")
        changes += [{"basis": basis} for basis in bases if basis != own.basis]
    for change in changes:
        view = own.model_copy(update=change)
        yield with_luck_of(view, luck if view.basis == "computed" else None)


def _saved_report(content: dict[str, Any]) -> Report | None:
    """The saved report, if it has the shape of one."""
    try:
        return Report.model_validate(content)
    except ValidationError:
        return None


def _say_what_is_unconfirmed(folder: Path, view: Report, own: Report) -> None:
    claims = []
    if view.basis == "computed" != own.basis:
        claims.append("that every value was computed from the data")
    if view.outcomes == "checked" != own.outcomes:
        claims.append("that the outcomes were compared with a second copy")
    if view.total_luck is not None and own.total_luck is None:
        claims.append("how large the luck of the test is")
    if claims:
        _log.warning(
            "Not confirmed: the statement in %s says %s. That is only its writer's word, so go by "
            "this check's own verdict.",
            folder,
            ", and ".join(claims),
        )


# The three files


def _faults(
    saved: dict[str, bytes | None],
    content: dict[str, Any],
    view: OwnResult,
    receipts: Sequence[Receipt],
) -> Iterator[tuple[str, str]]:
    """For each file that does not state this view, its name and its first difference."""
    # A statement was written with the folder's receipts, or before there were any.
    at_hand = [receipts, ()] if receipts else [receipts]
    if (shares := saved[SHARES]) is not None:
        rows = [wording for some in at_hand for wording in _share_rows(view, some)]
        if difference := next(differences_in_shares(shares, rows), None):
            yield SHARES, difference
    if saved[REPORT] is not None:
        found = [_in_json("the run", content, _json(view, some, content)) for some in at_hand]
        if all(found):
            yield REPORT, str(found[0])
    if (page := saved[PAGE]) is not None:
        text = page.decode(errors="replace").replace("\r\n", "\n")
        found = [_in_text(text, _page(view, some, text)) for some in at_hand]
        if all(found):
            yield PAGE, str(found[0])


def _signed(view: OwnResult, receipts: Sequence[Receipt]) -> OwnResult:
    return replace(view, report=with_receipts(view.report, view.terms, view.values, receipts))


def _is_older(view: OwnResult, release: int) -> bool:
    """Whether the first or the second release could have written this view."""
    return view.terms.format <= release and view.report.basis != "claimed"


def _share_rows(view: OwnResult, receipts: Sequence[Receipt]) -> Iterator[list[dict[str, object]]]:
    """The rows of shares.csv as each release writes them."""
    report = _signed(view, receipts).report
    yield [share_row(report, player) for player in report.players]
    if _is_older(view, 2):
        older = second.reworded(view, receipts).report
        yield [share_row(older, player) for player in older.players]
    if _is_older(view, 1):
        yield first.share_rows(report)


def _json(view: OwnResult, receipts: Sequence[Receipt], saved: dict[str, Any]) -> dict[str, Any]:
    """The content of report.json, as written by the release whose fields `saved` has."""
    if "verdict" not in saved and _is_older(view, 1):
        return first.report_json(view.report)
    if "measured" not in saved and _is_older(view, 2):
        return second.report_json(second.reworded(view, receipts).report)
    return _signed(view, receipts).report.model_dump(mode="json")


def _page(view: OwnResult, receipts: Sequence[Receipt], saved: str) -> str:
    """report.html, as written by the release whose marks `saved` has."""
    date = found[1] if (found := _DATE.search(saved)) else "a date"
    if 'id="findings">' in saved and _is_older(view, 1):
        return first.page(view, saved)
    if f'content="{GENERATOR}"' not in saved and _is_older(view, 2):
        return second.page(second.reworded(view, receipts), saved, date)
    return report_html(_signed(view, receipts), date).decode()


def _in_json(whose: str, saved: dict[str, Any], own: dict[str, Any]) -> str | None:
    """The first difference between two reports, or between two parts of them."""
    for field in {**own, **saved}:
        shown, true = saved.get(field, _ABSENT), own.get(field, _ABSENT)
        if field in saved and field in own and shown == true:
            continue
        if isinstance(shown, dict) and isinstance(true, dict):
            return _in_json(whose, shown, true)
        if field == "players" and isinstance(shown, list) and isinstance(true, list):
            return _in_players(shown, true)
        return f"gives {whose} the {field} {shown!s:.120}, where the transcript gives {true!s:.120}"
    return None


def _in_players(saved: list[Any], own: list[dict[str, Any]]) -> str | None:
    if len(saved) != len(own) or not all(isinstance(row, dict) for row in saved):
        return f"has {len(saved):,} rows of figures, where the run has {len(own):,} players"
    rows = zip(saved, own, strict=True)
    return next(_in_json(true["name"], shown, true) for shown, true in rows if shown != true)


def _in_text(saved: str, own: str) -> str | None:
    """The first line that differs, quoted from just before the difference."""
    if saved == own:
        return None
    lines = enumerate(zip_longest(saved.split("\n"), own.split("\n")), 1)
    number, (shown, true) = next((at, pair) for at, pair in lines if pair[0] != pair[1])
    shown, true = shown or "", true or ""
    same = next((at for at, pair in enumerate(zip_longest(shown, true)) if pair[0] != pair[1]), 0)
    shown, true = (line[max(0, same - 30) : same + 50].strip() for line in (shown, true))
    return f"has {shown!r} in line {number:,}, where the transcript gives {true!r}"
