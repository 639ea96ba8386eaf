"""Files with a row for each player, which gives its weight, its claim or its cost."""

from collections.abc import Sequence
from fractions import Fraction

from fairdraw.games.files import columns, headings
from fairdraw.games.files.players import (
    NO_PLAYER,
    Numbering,
    check_named,
    check_single,
    without_skipped,
)
from fairdraw.games.files.sheet import Sheet
from fairdraw.games.files.totals import without_totals
from fairdraw.sheets.numbers import is_number, read_numbers
from fairdraw_common.errors import BadInput, option
from fairdraw_common.games.fields import at
from fairdraw_common.games.game import Game
from fairdraw_common.games.kinds.airport import Airport
from fairdraw_common.games.kinds.bankruptcy import Bankruptcy
from fairdraw_common.games.kinds.voting import Voting
from fairdraw_common.games.numbers import Exact, parse_number


def read_voting(sheet: Sheet) -> Game:
    """The vote that a coalition wins if its members' weights reach the user's quota."""
    weights = _amounts(sheet, "voting")
    if sheet.hints.quota is None:
        raise BadInput(
            f"a list of weights needs {option('quota')}, the weight that wins, such as 270 or 60%"
        )
    quota = _quota(sheet.hints.quota, list(weights.values()))
    sheet.account.notes.append(
        f"A coalition wins with a weight of at least {float(quota):,.10g}, "
        f"out of {float(sum(weights.values())):,.10g}."
    )
    return Voting(weights, quota, sheet.hints.sense or "gain")


def read_bankruptcy(sheet: Sheet) -> Game:
    """The game in which the user's estate is shared among these claims."""
    claims = _amounts(sheet, "bankruptcy")
    if sheet.hints.estate is None:
        raise BadInput(f"a list of claims needs {option('estate')}, what there is to share")
    with at(option("estate")):
        estate = parse_number(sheet.hints.estate)
    return Bankruptcy(claims, estate, sheet.hints.sense or "gain")


def read_airport(sheet: Sheet) -> Game:
    """The game in which a coalition pays the largest of its members' costs."""
    return Airport(_amounts(sheet, "airport"), sheet.hints.sense or "cost")


def could_be_a_part(quota: Exact, weights: Sequence[Exact]) -> bool:
    """Whether a quota below 1 is more likely a part of all the weight than a weight."""
    return 0 < quota < 1 < sum(weights) and max(weights) >= 1


def _quota(text: str, weights: Sequence[Exact]) -> Exact:
    """The weight that wins. 270 is one; 60% is a part of all, as is 2/3 if weights are whole."""
    with at(option("quota")):
        quota = parse_number(text.removesuffix("%").strip())
    if text.endswith("%"):
        return quota * Fraction(sum(weights), 100)
    if "/" in text and quota < 1 and all(weight.denominator == 1 for weight in weights):
        return quota * sum(weights)
    if could_be_a_part(quota, weights) or ("/" in text and quota < 1 and sum(weights) != 1):
        total = sum(weights)
        raise BadInput(
            f"a quota of {text} could be a weight, or a part of the total weight; give "
            f"{option('quota', f'{100 * quota}%')} for the part, or "
            f"{option('quota', f'{Fraction(100 * quota, total or 1)}%')} for the weight"
        )
    return quota


def _amounts(sheet: Sheet, kind: str) -> dict[str, Exact]:
    """Each player's number."""
    sheet.grid.check_width(sheet.width)
    player, amount = _columns(sheet, kind)
    names = sheet.use(player, "members")
    rows = without_skipped(sheet, sheet.rows(names, ([name] for name in names)))
    sheet.weigh(rows, sheet.use(amount, "value"))
    rows = without_totals(sheet, rows, weighed=True)
    players = Numbering()
    for index, row in enumerate(rows):
        with at(row.place):
            if (first := players[row.label]) != index:
                raise BadInput(f"the player {row.label!r} is repeated from {rows[first].place}")
            if row.weight < 0:
                raise BadInput(f"the number for {row.label!r} is negative")
        row.names = [players.names[index]]
    check_named(sheet, rows, NO_PLAYER)
    check_single(sheet, rows, f"give {option('kind', 'table')} if it is a coalition")
    return {row.names[0]: row.weight for row in rows}


def _columns(sheet: Sheet, kind: str) -> tuple[int, int]:
    """The players' column, and that of their numbers."""
    players = columns.named_members(sheet)
    amount = columns.stated_value(sheet, kind, players)
    taken = [] if amount is None else [amount]
    players = (
        players
        or [column for column in sheet.headed("player") if column != amount]
        or columns.text_columns(sheet, taken)
        or [column for column in range(sheet.width) if column != amount][:1]
    )
    if not players:
        raise BadInput("expected two columns: the players, and a number for each")
    player = columns.only(sheet, players, "members")
    if amount is None:
        return player, columns.needed_value(sheet, [player])
    if kind == "voting" and sheet.hints.column is None:
        columns.only(sheet, sorted({amount, *_other_weights(sheet, player, amount)}), "column")
    return player, amount


def _other_weights(sheet: Sheet, player: int, weight: int) -> list[int]:
    """The columns that would give another vote, as members do beside seats."""
    if headings.word(sheet.heading(weight)) == "weight":
        return []
    others = columns.number_columns(sheet, [player, weight])
    headed = [column for column in sheet.headed("could be a weight") if column in others]
    return [column for column in headed if not _in_proportion(sheet, column, weight)]


def _in_proportion(sheet: Sheet, first: int, second: int) -> bool:
    """Whether one column is the other as percentages, or the like, apart from rounding."""
    pairs = zip(sheet.grid.cells(first), sheet.grid.cells(second), strict=True)
    numeric = [pair for pair in pairs if all(map(is_number, pair))]
    try:
        ones, others = (
            read_numbers([p[side] for p in numeric], str, None, True) for side in (0, 1)
        )
    except BadInput:
        return False
    one_total, other_total = Fraction(sum(ones)), Fraction(sum(others))
    gaps = (abs(a * other_total - b * one_total) for a, b in zip(ones, others, strict=True))
    return all(100 * gap <= one_total * other_total for gap in gaps)
