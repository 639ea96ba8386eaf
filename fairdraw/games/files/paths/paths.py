"""Conversion paths: a set of channels is worth the conversions of the paths that use no other."""

from fairdraw.games.files import columns
from fairdraw.games.files.paths.conversions import (
    conversion_columns,
    weigh_conversions,
    zero_unless_converted,
)
from fairdraw.games.files.paths.steps import (
    drop_repeat_counts,
    has_steps,
    split_paths,
    take_markers,
    ticked_channels,
)
from fairdraw.games.files.paths.touch_log import read_touches
from fairdraw.games.files.players import NO_CHANNEL, check_named, check_single, without_skipped
from fairdraw.games.files.sheet import Row, Sheet
from fairdraw.games.files.synergy import check_joined, check_no_header, synergy, without_total_edges
from fairdraw_common.errors import BadInput, option
from fairdraw_common.games.game import Game

_MEANING = (
    "Each conversion is split equally among its path's channels. Journeys that did not convert "
    "play no part, so a channel with no effect is still paid."
)


def read_paths(sheet: Sheet) -> Game:
    """The game in which each conversion is split equally among its path's channels."""
    sheet.grid.check_width(sheet.width)
    members = _member_columns(sheet)
    if (journey := _journey_column(sheet, members)) is None:
        rows = _weighed(sheet, members, _channels_only(sheet, _paths(sheet, members)))
    else:
        rows = _channels_only(sheet, read_touches(sheet, journey, members[0]))
    check_named(sheet, rows, NO_CHANNEL)
    if sheet.hints.separator is None:
        check_single(sheet, rows, "put > between the steps of a path")
    sheet.account.notes.append(_MEANING)
    return synergy(sheet, rows, repeats=True)


def _paths(sheet: Sheet, members: list[int]) -> list[Row]:
    """Each row's steps: from one cell, or from a column for each channel or for each step."""
    cells = [sheet.use(column, "members") for column in members]
    if len(cells) == 1:
        rows = sheet.rows(cells[0], split_paths(sheet, cells[0]))
        if not sheet.hints.column and all(len(row.names) < 2 for row in rows):
            _check_no_log(sheet, members)
        check_joined(sheet, rows)
        return rows
    if all(columns.holds_flags(sheet, column) for column in members):
        return sheet.rows(cells[0], ticked_channels(sheet, members))
    return sheet.rows(cells[0], (list(filter(None, row)) for row in zip(*cells, strict=True)))


def _channels_only(sheet: Sheet, rows: list[Row]) -> list[Row]:
    """The rows without counts of repeats, markers, and names that the user skips."""
    drop_repeat_counts(sheet, rows)
    take_markers(sheet, rows)
    return without_skipped(sheet, rows)


def _weighed(sheet: Sheet, members: list[int], rows: list[Row]) -> list[Row]:
    """The paths without totals, each weighing its conversions."""
    value, flag = conversion_columns(sheet, members)
    if value is None and not sheet.header and not sheet.hints.members:
        check_no_header(sheet)
    if flag is None and value not in sheet.headed("counted conversions"):
        _check_all_ended(rows)
    weigh_conversions(sheet, rows, value, sparse=flag is not None)
    rows = without_total_edges(sheet, rows, weighed=value is not None)
    zero_unless_converted(sheet, rows, value, flag)
    sheet.account.leave_out((row.number for row in rows if not row.weight), "no conversion")
    return rows


def _check_all_ended(rows: list[Row]) -> None:
    """Refuse a path that does not end in its outcome, if others end in a conversion."""
    unended = [row for row in rows if row.converted is None and len(row.names) > 1]
    if unended and any(row.converted for row in rows):
        raise BadInput(
            f"{unended[0].place} does not say whether it converted, as other paths do; end it with "
            "(conversion) or (null)"
        )


def _member_columns(sheet: Sheet) -> list[int]:
    if named := columns.named_members(sheet):
        return named
    if len(steps := sheet.headed("step")) > 1:
        return steps
    texts = columns.text_columns(sheet, ())
    stepped = [column for column in texts if has_steps(sheet.sample(column))]
    paths, channels = sheet.headed("path"), sheet.headed("channel", 1)
    ids = [column for column in paths if column not in channels]
    if ids and channels and not has_steps(sheet.grid.cells(ids[0])):
        paths = []  # In a log, a column headed "journey" only says which journey it is.
    if not (paths or stepped or channels) and len(ticked := _flag_columns(sheet)) > 1:
        return ticked
    found = paths or stepped or sheet.headed("channel") or texts or [0]
    column = columns.only(sheet, found, "members")
    if sheet.hints.kind is None and not paths and not sheet.headed("journey"):
        _check_not_sets(sheet, column)
    return [column]


def _flag_columns(sheet: Sheet) -> list[int]:
    """The channels' columns, in a file that has one of 0 and 1 for each."""
    value = (
        [] if sheet.hints.column in (None, "none") else [columns.stated_value(sheet, "conversions")]
    )
    taken = {*value, *sheet.headed("outcome"), *sheet.headed("conversions")}
    found = [i for i in columns.unlabelled(sheet, ()) if i not in taken]
    return [column for column in found if columns.holds_flags(sheet, column)] if taken else []


def _check_not_sets(sheet: Sheet, column: int) -> None:
    """Refuse sets of channels with no arrows, which could as well be a table's coalitions."""
    if not sheet.hints.journey and not has_steps(sheet.grid.cells(column)):
        raise BadInput(
            f"a row could hold all that its channels achieve together ({option('kind', 'table')}), "
            f"or only the journeys that used just those channels ({option('kind', 'paths')}); "
            "say which"
        )


def _journey_column(sheet: Sheet, members: list[int]) -> int | None:
    """The column that says which rows belong together, if this is a log of touches."""
    if sheet.hints.journey is not None:
        columns.only(sheet, members, "members")
        return columns.named(sheet, sheet.hints.journey, "journey")
    if len(members) > 1 or sheet.hints.separator or has_steps(sheet.grid.cells(members[0])):
        return None
    # A column headed "users" counts people, and names none.
    found = [
        column
        for column in sheet.headed("journey")
        if column not in members and not sheet.heading(column).casefold().endswith("s")
    ]
    if not any(_repeats(sheet, column) for column in found):
        return None
    return columns.only(sheet, found, "journey")


def _check_no_log(sheet: Sheet, members: list[int]) -> None:
    """Refuse paths of one step each that repeat, which are more likely a log of touches."""
    if sheet.width > 2 and _repeats(sheet, members[0]) and not sheet.headed("journey"):
        raise BadInput(
            f"no path has two steps; if each row is a touch, name the column that says whose with "
            f"{option('journey')}, and if not, name the value's with {option('column')}"
        )


def _repeats(sheet: Sheet, column: int) -> bool:
    return len(set(sheet.grid.cells(column))) < len(sheet.grid)
