"""Holds the figures that a folder shows to those that its transcript gives."""

import json
from collections.abc import Iterator
from contextlib import suppress
from decimal import Decimal
from fractions import Fraction
from pathlib import Path
from typing import Any

from fairdraw.sheets.numbers import read_numbers
from fairdraw.sheets.records import read_records
from fairdraw_common.display.shares_csv import share_row
from fairdraw_common.encoding.canonical import without_repeats
from fairdraw_common.errors import BadInput, InvalidTranscript, Malformed
from fairdraw_common.names import lookalike_key
from fairdraw_common.results.report import Report
from fairdraw_server.web.bundle import REPORT, SHARES

# Wording changes between releases, and the rest with whether the verifier had the data.
_NOT_FIGURES = {"notes", "statement", "verdict", "why", "basis", "conditional", "headline"}
# A spreadsheet saves a number as it shows it: in at most eleven characters, unless told otherwise.
_LEAST_DIGITS = 5
_LEAST_DIGITS_OF_MONEY = 10


def check_saved_figures(folder: Path, report: Report) -> None:
    """Figures that a file lacks, as one of an earlier release does, are not missed."""
    for name, differences in ((SHARES, _in_shares), (REPORT, _in_report)):
        if (file := folder / name).exists():
            try:
                difference = next(differences(file, report), None)
            except BadInput as error:
                raise InvalidTranscript(
                    f"its figures cannot be checked: {error.template}"
                ) from None
            if difference:
                raise InvalidTranscript(f"{file} {difference}. Do not pay on that file")


def _in_shares(file: Path, report: Report) -> Iterator[str]:
    records = read_records(file)
    columns = {name.lower(): records.column(at) for at, name in enumerate(records.header)}
    if "player" not in columns or len(set(columns) - {""}) < sum(map(bool, records.header)):
        raise BadInput(f"{file} must have one column headed player, and no heading twice")
    unseen = {player.name: player for player in report.players}
    for index, name in enumerate(columns["player"]):
        alike = (known for known in unseen if _name_key(known) == _name_key(name))
        player = unseen.pop(name if name in unseen else next(alike, ""), None)
        if player is None:
            yield f"has {name!r} in {records.place(index)}, who is no player or stands twice"
            return
        for heading, own in share_row(report, player).items():
            if heading == "player" or heading in _NOT_FIGURES or heading not in columns:
                continue
            shown = columns[heading][index]
            # The first release wrote "no" wherever the rule promised nothing.
            as_released = (heading, shown, report.rule) == ("covered", "no", "fixed")
            if not (as_released or _is_shown_as(own, shown)):
                yield _difference(player.name, heading, shown, own)
    for player in unseen.values():
        yield f"has no row for {player.name}"


def _name_key(name: str) -> str:
    """A spreadsheet drops the apostrophe that marks text, and the zeros in front of a number."""
    key = lookalike_key(name).removeprefix("'")
    return key.lstrip("0") if key.isdecimal() else key


def _is_shown_as(own: object, shown: str) -> bool:
    if not isinstance(own, int | float | Decimal):
        return shown.lower() == (own or "")
    true = Fraction(own)
    least = _LEAST_DIGITS_OF_MONEY if isinstance(own, Decimal | int) else _LEAST_DIGITS
    roundings = {Fraction(f"{Decimal(own):.{digits - 1}e}") for digits in range(least, 19)}
    if isinstance(own, float):
        roundings |= {Fraction(repr(own)), Fraction(f"{own:.9f}")}
    for mark in ("point", "comma"):
        with suppress(BadInput):
            if read_numbers([shown], str, mark, False)[0] in {true, *roundings}:
                return True
    return False


def _in_report(file: Path, report: Report) -> Iterator[str]:
    try:
        saved = json.loads(file.read_bytes(), object_pairs_hook=without_repeats)
        own = report.model_dump(mode="json")
        rows = {row["name"]: row for row in saved.pop("players")}
    except (Malformed, OSError, ValueError, RecursionError, LookupError, TypeError, AttributeError):
        raise BadInput(f"{file} is not a report") from None
    for player in own["players"]:
        if player["name"] not in rows:
            yield f"has no figures for {player['name']}"
        yield from _in_fields(player["name"], rows.pop(player["name"]), player)
    for name in rows:
        yield f"has figures for {name!r}, who is no player"
    yield from _in_fields("the run", saved, own)


def _in_fields(whose: str, saved: dict[str, Any], own: dict[str, Any]) -> Iterator[str]:
    for field, shown in saved.items():
        if isinstance(shown, dict) and isinstance(own.get(field), dict):
            yield from _in_fields(whose, shown, own[field])
        elif field.startswith("payout") and field not in own:
            yield _difference(whose, field, shown, None)
        elif field in own and field not in _NOT_FIGURES and not _is_same(shown, own[field]):
            yield _difference(whose, field, shown, own[field])


def _is_same(shown: object, own: object) -> bool:
    """The first release wrote a zero payout with eight places as 0E-8."""
    return shown == own or (str(shown).startswith("0E-") and not str(own).strip("0."))


def _difference(whose: str, field: str, shown: object, own: object) -> str:
    own = "none" if own is None else f"{own:f}" if isinstance(own, Decimal) else own
    return f"gives {whose} the {field} {shown!s:.80}, where the transcript gives {own!s:.80}"
