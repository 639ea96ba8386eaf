"""What is known about a game before anything runs, as `fairdraw game --json` prints it."""

from fractions import Fraction
from typing import Any

from fairdraw.games.noise import is_noise
from fairdraw.games.own_copy import OwnCopy
from fairdraw.options.computing import Computing
from fairdraw.valuing.exact import tabulated
from fairdraw_common.errors import BadInput, option
from fairdraw_common.games.algorithms.enumeration import MAX_ENUMERATED
from fairdraw_common.games.game import Counterexample, Game
from fairdraw_common.games.kinds.costly import is_costly
from fairdraw_common.games.kinds.predictions import PredictionGame
from fairdraw_common.progress import Progress
from fairdraw_common.results.payouts import parse_pot, split_pot


def summary(
    game: Game,
    pot: str | None = None,
    *,
    negative: str | None = None,
    exact: bool = False,
    progress: Progress | None = None,
    computing: Computing | None = None,
) -> dict[str, Any]:
    """The facts about a game, with None for what is not known, and payouts if there is a pot.

    `negative` says what a negative share gets: "pay" or "zero".
    """
    if negative not in (None, "pay", "zero"):
        raise BadInput(f"{option('negative')} must be pay or zero")
    if negative and pot is None:
        raise BadInput(f"{option('negative')} is only for splitting a {option('pot')}")
    # Predictions are so quick to score that every coalition is valued unasked.
    exact = exact or (isinstance(game, PredictionGame) and len(game.players) <= MAX_ENUMERATED)
    if isinstance(game, PredictionGame) and pot is not None:
        negative = negative or "zero"  # As in a run.
        if game.total <= 0:
            raise BadInput(
                f"together the predictions do not beat the baseline, so there is nothing to pay "
                f"on. Leave out {option('pot')} to see the shares"
            )
    if exact and not is_costly(game) and game.shapley is None:
        raise BadInput(f"{option('exact')} cannot value this large a game; {_way_to_values(game)}")
    with OwnCopy(computing=computing or {}).evaluating(game, progress) as ready:
        facts = _facts(tabulated(ready, exact), pot, negative)
    return facts | {
        "costly": is_costly(game),
        "worth": game.worth and [_number(end) for end in game.worth],
        "warnings": list(game.about.warnings) if game.about else [],
        "read": game.reading.facts if game.reading else None,
    }


def _facts(game: Game, pot: str | None, negative: str | None) -> dict[str, Any]:
    shapes = {
        "monotone": game.monotonicity,
        "supermodular": game.supermodularity,
        "submodular": game.submodularity,
    }
    return {
        "digest": game.digest,
        "sense": game.sense,
        "players": _players(game, pot, negative),
        "gamma": _number(max(game.gammas) if game.gammas else None),
        "range": _number(game.marginal_range),
        "total": _number(game.total),
        "baseline": _number(game.baseline),
        "monotone": game.monotone,
        "supermodular": game.supermodular,
        "submodular": game.submodular,
        "counterexamples": {
            shape: _counterexample(game, holds)
            for shape, holds in shapes.items()
            if isinstance(holds, Counterexample)
        },
    }


def _players(game: Game, pot: str | None, negative: str | None) -> list[dict[str, Any]]:
    unknown = (None,) * len(game.players)
    facts = zip(game.players, game.shapley or unknown, game.gammas or unknown, strict=True)
    players: list[dict[str, Any]] = [
        {
            "name": name,
            "shapley": _number(fair_share),
            "shapley_exact": None if fair_share is None else str(fair_share),
            "gamma": _number(gamma),
        }
        for name, fair_share, gamma in facts
    ]
    if pot is None:
        return players
    if game.shapley is None:
        raise BadInput(f"this game's exact values are not known, so {_way_to_values(game)}")
    if game.total < 0 and negative != "zero":
        raise BadInput(
            f"{option('pot')} is split in proportion to the shares, so their total must be "
            f"positive, and it is {float(game.total):g}. Leave it out to see the shares"
        )
    shares = dict(zip(game.players, game.shapley, strict=True))
    payouts = split_pot(parse_pot(pot), shares, negative)
    return [player | {"payout": f"{payouts[player['name']]:f}"} for player in players]


def _way_to_values(game: Game) -> str:
    flags = f"{option('protocol', 'binding')} {option('within', '5%')}"
    if game.worth is None:
        flags += f" {option('worth', 'LO:HI')}"
    drawing = f"give `fairdraw run` the same options and {flags}"
    if is_costly(game) and len(game.players) <= MAX_ENUMERATED:
        return f"add {option('exact')} to compute them, or {drawing}"
    return drawing


def _counterexample(game: Game, example: Counterexample) -> dict[str, Any]:
    adds = gap = game.adds(example.player, example.coalition)
    found: dict[str, Any] = {
        "player": game.players[example.player],
        "coalition": [game.players[member] for member in sorted(example.coalition)],
        "adds": _number(adds),
    }
    if example.other is not None:
        found["other"] = game.players[example.other]
        after = game.adds(example.player, {*example.coalition, example.other})
        found["adds_after_other"] = _number(after)
        gap = after - adds
    return found | {"rounding_noise": True} if is_noise(game, gap) else found


def _number(value: Fraction | None) -> int | float | None:
    if value is None:
        return None
    return int(value) if value.denominator == 1 else float(value)
