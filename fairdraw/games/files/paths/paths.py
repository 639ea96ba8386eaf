"""Conversion paths: a set of channels is worth the conversions of the paths that use no other."""

from fairdraw.games.files import columns
from fairdraw.games.files.doubtful_names import check_single
from fairdraw.games.files.paths.conversions import conversion_columns, conversions, if_converted
from fairdraw.games.files.paths.steps import (
    has_steps,
    split_paths,
    take_markers,
    ticked_channels,
    without_repeats,
)
from fairdraw.games.files.paths.touch_log import read_touches
from fairdraw.games.files.players import NO_CHANNEL, check_named
from fairdraw.games.files.sheet import Sheet
from fairdraw.games.files.synergy import (
    Groups,
    check_joined,
    check_no_header,
    drop_totals,
    skip_names,
    synergy,
)
from fairdraw_common.errors import BadInput, option
from fairdraw_common.games.game import Game
from fairdraw_common.games.numbers import Exact

_MEANING = (
    "Each conversion is split equally among its path's channels. Journeys that did not convert "
    "play no part, so a channel with no effect is still paid."
)


def read_paths(sheet: Sheet) -> Game:
    sheet.grid.check_width(sheet.width)
    members = _member_columns(sheet)
    if (journey := _journey_column(sheet, members)) is None:
        groups, weights = _read_rows(sheet, members)
    else:
        groups, weights = read_touches(sheet, journey, members[0])
        groups = without_repeats(sheet, groups)
        take_markers(sheet, groups)
        sheet.leave_out(skip_names(sheet, groups), "skipped", groups, weights)
    check_named(sheet, groups, NO_CHANNEL)
    if sheet.hints.separator is None:
        check_single(sheet, groups, "put > between the steps of a path")
    sheet.account.notes.append(_MEANING)
    return synergy(sheet, groups, weights, repeats=True)


def _read_rows(sheet: Sheet, members: list[int]) -> tuple[Groups, list[Exact]]:
    cells = [sheet.use(column, "members") for column in members]
    if len(cells) == 1:
        groups = split_paths(sheet, cells[0])
        if not sheet.hints.column and max(map(len, groups)) < 2:
            _check_no_log(sheet, members)
        check_joined(sheet, groups)
    elif all(columns.holds_flags(sheet, column) for column in members):
        groups = ticked_channels(sheet, members)
    else:
        groups = [list(filter(None, row)) for row in zip(*cells, strict=True)]
    groups = without_repeats(sheet, groups)
    outcomes = take_markers(sheet, groups)
    sheet.leave_out(skip_names(sheet, groups), "skipped", groups, outcomes, cells[0])
    value, flag = conversion_columns(sheet, members)
    if value is None and not sheet.header and not sheet.hints.members:
        check_no_header(sheet)
    if flag is None and value not in sheet.headed("counted conversions") and True in outcomes:
        for index in (i for i, ended in enumerate(outcomes) if ended is None and groups[i][1:]):
            raise BadInput(
                f"{sheet.place(index)} does not say whether it converted, as other paths do; end "
                "it with (conversion) or (null)"
            )
    weights = conversions(sheet, value, cells[0], sparse=flag is not None)
    lost = [index for index, outcome in enumerate(outcomes) if outcome is False]
    rows = {sheet.grid.numbers[index] for index in lost}
    drop_totals(sheet, groups, weights, weighed=value is not None)
    weights = if_converted(sheet, value, flag, weights)
    weights = [0 if row in rows else n for row, n in zip(sheet.grid.numbers, weights, strict=True)]
    idle = (row for row, weight in zip(sheet.grid.numbers, weights, strict=True) if not weight)
    sheet.account.leave_out(idle, "no conversion")
    return groups, weights


def _member_columns(sheet: Sheet) -> list[int]:
    if named := columns.named_members(sheet):
        return named
    if len(steps := sheet.headed("step")) > 1:
        return steps
    texts = columns.text_columns(sheet, ())
    stepped = [column for column in texts if has_steps(sheet.glance(column))]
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
    """Those of a file that has a 0/1 column for each channel."""
    value = (
        [] if sheet.hints.column in (None, "none") else [columns.stated_value(sheet, "conversions")]
    )
    taken = {*value, *sheet.headed("outcome"), *sheet.headed("conversions")}
    found = [i for i in columns.unlabelled(sheet, ()) if i not in taken]
    return [column for column in found if columns.holds_flags(sheet, column)] if taken else []


def _check_not_sets(sheet: Sheet, column: int) -> None:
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
    """Paths of one step each, and the same step more than once, are more likely touches."""
    if sheet.width > 2 and _repeats(sheet, members[0]) and not sheet.headed("journey"):
        raise BadInput(
            f"no path has two steps; if each row is a touch, name the column that says whose with "
            f"{option('journey')}, and if not, name the value's with {option('column')}"
        )


def _repeats(sheet: Sheet, column: int) -> bool:
    return len(set(sheet.grid.cells(column))) < len(sheet.grid)
