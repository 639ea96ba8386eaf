"""A row for each player, with its weight, claim or cost."""

from fractions import Fraction

from fairdraw.games.readers.members import Roster
from fairdraw.games.readers.sheet import Sheet, is_total
from fairdraw_common.errors import BadInput, option
from fairdraw_common.games.fields import at
from fairdraw_common.games.game import Game
from fairdraw_common.games.kinds.airport import Airport
from fairdraw_common.games.kinds.bankruptcy import Bankruptcy
from fairdraw_common.games.kinds.voting import Voting
from fairdraw_common.games.numbers import Exact, parse_number


def read_voting(sheet: Sheet) -> Game:
    weights, quota = _amounts(sheet, "voting"), sheet.hints.quota
    if quota is None:
        raise BadInput(
            f"a list of weights needs {option('quota')}, the weight that wins, such as 270 or 60%"
        )
    with at(option("quota")):
        needed = parse_number(quota.removesuffix("%"))
    if quota.endswith("%"):
        needed *= Fraction(sum(weights.values()), 100)
    return Voting(weights, needed, sheet.hints.sense or "gain")


def read_bankruptcy(sheet: Sheet) -> Game:
    claims = _amounts(sheet, "bankruptcy")
    if sheet.hints.estate is None:
        raise BadInput(f"a list of claims needs {option('estate')}, what there is to share")
    with at(option("estate")):
        estate = parse_number(sheet.hints.estate)
    return Bankruptcy(claims, estate, sheet.hints.sense or "gain")


def read_airport(sheet: Sheet) -> Game:
    return Airport(_amounts(sheet, "airport"), sheet.hints.sense or "cost")


def weighed_rows(sheet: Sheet, label: int, weight: int | None) -> tuple[list[str], list[Exact]]:
    """Each row's label and weight, which is 1 if there is no such column. No row of totals."""
    sheet.check_width()
    labels = sheet.column(label)
    weights: list[Exact] = [1] * len(labels)
    if weight is not None:
        counts, times = sheet.numbers(weight, labels.__getitem__)
        sheet.drop_total(labels, counts)
        weights = counts if times == 1 else [count * times for count in counts]
    if is_total(labels[-1]):
        raise BadInput(
            f"{sheet.place(-1)} looks like a total, but is not the sum of the rows above; "
            "delete it, or move it up if it is a player"
        )
    return labels, weights


def _amounts(sheet: Sheet, kind: str) -> dict[str, Exact]:
    player, amount = sheet.find("player"), sheet.find(kind)
    if player is None or amount is None:
        if sheet.width != 2:
            raise BadInput("expected two columns: the players, and a number for each")
        player = (1 if amount == 0 else 0) if player is None else player
        amount = 1 - player
    names, amounts = weighed_rows(sheet, player, amount)
    roster = Roster()
    for index, (name, number) in enumerate(zip(names, amounts, strict=True)):
        with at(sheet.place(index)):
            if (first := roster[name]) != index:
                raise BadInput(f"the player {name!r} is repeated from {sheet.place(first)}")
            if number < 0:
                raise BadInput(f"the number for {name!r} is negative")
    return dict(zip(roster.names, amounts, strict=True))
