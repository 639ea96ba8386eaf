"""From what a user asks for to the parameters of a run, with every default filled in."""

import math
import re
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from typing import Any

from pydantic import ValidationError

from fairdraw_common import limits
from fairdraw_common.encoding.models import first_problem
from fairdraw_common.errors import BadInput, option
from fairdraw_common.games.game import Game
from fairdraw_common.games.numbers import parse_decimal
from fairdraw_common.results.payouts import parse_pot
from fairdraw_common.sampling.parameters import Parameters
from fairdraw_common.sampling.protocols import protocol_named
from fairdraw_common.sampling.rules import rule_named, rule_of
from fairdraw_common.terms.checks import check_combination, check_game, check_parameters, most_lanes

Number = int | float | str | Fraction | Decimal
"""Read as written: 0.1 is exactly 1/10, and "60/19" is allowed."""

_COMFORTABLE_BLOCK_BYTES = 1 << 20
_TOO_LARGE = 10**306
_SAMPLES_A_YEAR = 10**5 * 365 * 24 * 3600

_CHOOSING = f"""\
this game's Γ cannot be derived, so the guarantee needs one fact from you:
  {option("range")} W   Any one player's marginal contributions lie within an interval of width W,
              in the game's units. For a score from 0 to 1, W is at most 2; if no player ever
              lowers the value, v(everyone) − v(nobody) will do. The error is then a fraction of W.
  {option("gamma")} G   No player ever lowers the value, and none ever adds more than G times its
              Shapley value. In a supermodular game the number of players will do. The error is
              then a fraction of each player's own fair share."""


@dataclass(frozen=True, kw_only=True)
class Options:
    """The terms that a user can choose. Each is the command-line flag of the same name."""

    protocol: str = "naive"
    rule: str | None = None
    epsilon: Number = "0.1"
    delta: Number = "0.05"
    budget: int | None = None
    samples: int | None = None
    max_samples: int | None = None
    gamma: Number | None = None
    range: Number | None = None
    batch: int | None = None
    punish: str = "transient"
    bound: str = "paper"
    grinding_bits: int | None = None
    round_timeout: Number = 10
    join_timeout: Number = 3600
    patience: int = 6
    pot: str | Decimal | None = None
    private: bool = False


def resolve(options: Options, game: Game) -> Parameters:
    parameters = sized_parameters(options, game)
    if parameters.samples > limits.MAX_SAMPLES:
        raise BadInput(_too_long(parameters, game))
    check_parameters(parameters, len(game.players))
    return parameters


def sized_parameters(options: Options, game: Game) -> Parameters:
    """Like `resolve`, but a run too large to be allowed is sized and not refused."""
    players = len(game.players)
    draft = _draft(options, game)
    check_combination(draft, players)
    check_game(draft, game)
    rule = rule_of(draft, players)
    samples, batch = rule.threshold, options.batch
    if batch is None and "batch" in protocol_named(draft.protocol).takes:
        # One crash between commit and open then costs a player at most ε/2.
        harmless = math.floor(draft.epsilon * samples / (2 * rule.tail.gamma))
        batch = min(harmless, most_lanes(draft.protocol, players, _COMFORTABLE_BLOCK_BYTES))
    max_samples = options.max_samples or max(samples, min(4 * samples, limits.MAX_SAMPLES))
    sizes = {"samples": samples, "max_samples": max_samples, "batch": batch or 1}
    return draft.model_copy(update=sizes)


def exact(name: str, number: Number) -> Fraction:
    top, slash, bottom = str(number).replace("_", "").partition("/")
    above, below = parse_decimal(top.strip()), parse_decimal(bottom.strip()) if slash else 1
    if above is not None and below and 0 <= above < _TOO_LARGE and 0 < below < _TOO_LARGE:
        return Fraction(above, below)
    raise BadInput(
        f"{option(name)} must be a positive number, such as 0.05 or 60/19, not {number!r}"
    )


def _draft(options: Options, game: Game) -> Parameters:
    """All but the sizes, which need a rule to work them out."""
    gamma, width = _scale(options, game)
    fields: dict[str, Any] = {
        "protocol": options.protocol,
        "rule": _rule_name(options),
        "bound": options.bound,
        "punish": options.punish,
        "sense": game.sense,
        "epsilon": exact("epsilon", options.epsilon),
        "delta": exact("delta", options.delta),
        "gamma": gamma,
        "range": width,
        "budget": options.budget,
        "grinding_bits": options.grinding_bits,
        "samples": 1 if options.samples is None else options.samples,
        "max_samples": 1 if options.max_samples is None else options.max_samples,
        "batch": 1 if options.batch is None else options.batch,
        "round_timeout_ms": math.ceil(1000 * exact("round_timeout", options.round_timeout)),
        "join_timeout_ms": math.ceil(1000 * exact("join_timeout", options.join_timeout)),
        "patience": options.patience,
        "pot": _pot(options, game),
        "private": options.private,
    }
    try:
        return Parameters(**fields)
    except ValidationError as error:
        # The problem starts with the name of the field at fault.
        problem = first_problem(error).replace("_ms: ", " (in ms): ").replace("Input ", "")
        raise BadInput(re.sub(r"^\w+", lambda field: option(field[0]), problem)) from None


def _rule_name(options: Options) -> str:
    default = protocol_named(options.protocol).rules[0]
    rule = options.rule or (default if options.samples is None else "fixed")
    rule_named(rule)
    if rule == "fixed" and options.samples is None:
        raise BadInput(f"{option('rule', 'fixed')} needs {option('samples')}")
    if rule != "fixed" and options.samples is not None:
        raise BadInput(
            f"{option('rule', rule)} works out the number of samples itself; leave out "
            f"{option('samples')}"
        )
    return rule


def _scale(options: Options, game: Game) -> tuple[Fraction | None, Fraction | None]:
    """Γ for a relative guarantee, or else W for an additive one."""
    if options.gamma is not None and options.range is not None:
        raise BadInput(f"give {option('gamma')} or {option('range')}, not both")
    if options.gamma is not None:
        return exact("gamma", options.gamma), None
    if options.range is not None:
        return None, exact("range", options.range)
    if game.gammas is not None:
        gamma = max(game.gammas)
        # Rounding up keeps the promise and the terms short.
        short = gamma.denominator <= 10**6
        return (gamma if short else Fraction(math.ceil(gamma * 10**6), 10**6)), None
    if game.monotone is False and game.marginal_range is not None:
        return None, game.marginal_range
    raise BadInput(_CHOOSING)


def _pot(options: Options, game: Game) -> str | None:
    if options.pot is None:
        return None
    pot = parse_pot(str(options.pot))
    if game.total == 0:
        raise BadInput(f"{option('pot')} cannot be split in proportion to shares that sum to 0")
    return f"{pot:f}"


def _too_long(parameters: Parameters, game: Game) -> str:
    years = parameters.samples // _SAMPLES_A_YEAR
    duration = f": about {Decimal(years):.2g} years at 100,000 a second" if years else ""
    cause = f"Γ = {float(parameters.gamma):.4g} and " if parameters.gamma else ""
    exact_route = ", or take the exact values from `fairdraw game`" if game.shapley else ""
    return (
        f"with {cause}ε = {float(parameters.epsilon):g} this run needs "
        f"{Decimal(parameters.samples):.3g} samples{duration}. The limit is "
        f"{limits.MAX_SAMPLES:,}. Raise {option('epsilon')}, settle for an additive guarantee with "
        f"{option('range')}, fix {option('samples')}{exact_route}"
    )
