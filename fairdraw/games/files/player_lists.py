"""A row for each player, with its weight, claim or cost."""

from fairdraw.games.files import columns
from fairdraw.games.files.doubtful_names import check_single
from fairdraw.games.files.players import NO_PLAYER, check_named, skipped
from fairdraw.games.files.quota import read_quota
from fairdraw.games.files.sheet import Sheet
from fairdraw.games.files.splitting import Roster
from fairdraw.games.files.totals import total_rows
from fairdraw_common.errors import BadInput, option
from fairdraw_common.games.fields import at
from fairdraw_common.games.game import Game
from fairdraw_common.games.kinds.airport import Airport
from fairdraw_common.games.kinds.bankruptcy import Bankruptcy
from fairdraw_common.games.kinds.voting import Voting
from fairdraw_common.games.numbers import Exact, parse_number


def read_voting(sheet: Sheet) -> Game:
    weights = _amounts(sheet, "voting")
    if sheet.hints.quota is None:
        raise BadInput(
            f"a list of weights needs {option('quota')}, the weight that wins, such as 270 or 60%"
        )
    quota = read_quota(sheet.hints.quota, list(weights.values()))
    sheet.account.notes.append(
        f"A coalition wins with a weight of at least {float(quota):,.10g}, "
        f"out of {float(sum(weights.values())):,.10g}."
    )
    return Voting(weights, quota, sheet.hints.sense or "gain")


def read_bankruptcy(sheet: Sheet) -> Game:
    claims = _amounts(sheet, "bankruptcy")
    if sheet.hints.estate is None:
        raise BadInput(f"a list of claims needs {option('estate')}, what there is to share")
    with at(option("estate")):
        estate = parse_number(sheet.hints.estate)
    return Bankruptcy(claims, estate, sheet.hints.sense or "gain")


def read_airport(sheet: Sheet) -> Game:
    return Airport(_amounts(sheet, "airport"), sheet.hints.sense or "cost")


def _amounts(sheet: Sheet, kind: str) -> dict[str, Exact]:
    sheet.grid.check_width(sheet.width)
    player, amount = _columns(sheet, kind)
    names, cells = sheet.use(player, "members"), sheet.use(amount, "value")
    unwanted = skipped(sheet, names)
    sheet.leave_out([i for i, n in enumerate(names) if n in unwanted], "skipped", names, cells)
    amounts = sheet.amounts(cells, names)
    sheet.leave_out(total_rows(sheet, names, amounts), "a total", names, amounts)
    roster = Roster()
    for index, (name, number) in enumerate(zip(names, amounts, strict=True)):
        with at(sheet.place(index)):
            if (first := roster[name]) != index:
                raise BadInput(f"the player {name!r} is repeated from {sheet.place(first)}")
            if number < 0:
                raise BadInput(f"the number for {name!r} is negative")
    groups = [[name] for name in roster.names]
    check_named(sheet, groups, NO_PLAYER)
    check_single(sheet, groups, f"give {option('kind', 'table')} if it is a coalition")
    return dict(zip(roster.names, amounts, strict=True))


def _columns(sheet: Sheet, kind: str) -> tuple[int, int]:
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
    return player, columns.needed_value(sheet, [player]) if amount is None else amount
