"""What `fairdraw game` says about a game, to a program and to a person."""

from fractions import Fraction
from typing import Any

from rich.console import Console
from rich.table import Table

from fairdraw_common.games.base import Counterexample, Game, Verdict
from fairdraw_common.names import listed

_LONGEST_FRACTION = 24


def summary(game: Game) -> dict[str, Any]:
    """What is not known is null."""
    return {
        "digest": game.digest,
        "sense": game.sense,
        "players": [
            {
                "name": name,
                "shapley": _number(due),
                "shapley_exact": None if due is None else str(due),
                "gamma": _number(gamma),
            }
            for name, due, gamma in _players(game)
        ],
        "gamma": _number(_gamma(game)),
        "range": _number(game.marginal_range),
        "total": _number(game.total),
        "baseline": _number(game.baseline),
        "monotone": game.monotone,
        "supermodular": game.supermodular,
        "submodular": game.submodular,
        "counterexamples": {
            shape: _counterexample(game, verdict)
            for shape, verdict in _verdicts(game).items()
            if isinstance(verdict, Counterexample)
        },
    }


def show(game: Game, console: Console) -> None:
    count = len(game.players)
    console.print(
        f"A {game.sense} of {_decimal(game.total)} to share among {count} "
        f"player{'s' if count > 1 else ''}."
    )
    if game.baseline:
        console.print(f"The baseline of {_decimal(game.baseline)}, with nobody, is not shared out.")
    table = Table("Player", box=None, pad_edge=False)
    for heading in ("Shapley value", "Exactly", "Γ"):
        table.add_column(heading, justify="right")
    for name, due, gamma in _players(game):
        exactly = "" if due is None or len(str(due)) > _LONGEST_FRACTION else str(due)
        table.add_row(name, _decimal(due), exactly, _decimal(gamma))
    console.print("", table, "", sep="\n")
    for shape, verdict in _verdicts(game).items():
        console.print(f"{shape.capitalize()}: {_in_words(game, verdict)}")
    console.print(_guarantee(game))
    if game.shapley is None:
        console.print("No cheap way to the exact values is known; `fairdraw run` estimates them.")
    else:
        console.print("The exact values are cheap: anyone can recompute them, with no sampling.")
    console.print(f"Digest: {game.digest}")


def _players(game: Game) -> list[tuple[str, Fraction | None, Fraction | None]]:
    unknown = (None,) * len(game.players)
    return list(zip(game.players, game.shapley or unknown, game.gammas or unknown, strict=True))


def _gamma(game: Game) -> Fraction | None:
    return max(game.gammas) if game.gammas else None


def _verdicts(game: Game) -> dict[str, Verdict]:
    return {
        "monotone": game.monotonicity,
        "supermodular": game.supermodularity,
        "submodular": game.submodularity,
    }


def _counterexample(game: Game, example: Counterexample) -> dict[str, Any]:
    found = {
        "player": game.players[example.player],
        "coalition": [game.players[member] for member in sorted(example.coalition)],
        "adds": _number(game.adds(example.player, example.coalition)),
    }
    if example.other is not None:
        found["other"] = game.players[example.other]
        after = game.adds(example.player, {*example.coalition, example.other})
        found["adds_after_other"] = _number(after)
    return found


def _in_words(game: Game, verdict: Verdict) -> str:
    if not isinstance(verdict, Counterexample):
        return "yes." if verdict else "not known."
    found = _counterexample(game, verdict)
    text = (
        f"no. {found['player']} adds {_decimal(found['adds'])} to {{{listed(found['coalition'])}}}"
    )
    if "other" in found:
        text += f", but {_decimal(found['adds_after_other'])} once {found['other']} has joined"
    return text + "."


def _guarantee(game: Game) -> str:
    if (gamma := _gamma(game)) is not None:
        return f"Γ = {_decimal(gamma)}. The samples that a run needs grow in proportion."
    if game.marginal_range is not None:
        return (
            "No Γ can be derived. A run can give an additive guarantee, with a range of "
            f"{_decimal(game.marginal_range)}."
        )
    return "No Γ can be derived, so a run needs --gamma or --range."


def _number(value: Fraction | None) -> int | float | None:
    if value is None:
        return None
    return int(value) if value.denominator == 1 else float(value)


def _decimal(value: Fraction | float | None) -> str:
    if value is None:
        return "-"
    near = float(value)
    return f"{near:,.2f}".removesuffix(".00") if 1000 <= abs(near) < 1e15 else f"{near:.6g}"
