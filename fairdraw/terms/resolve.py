"""From what a user asks for to the parameters of a run, with every default filled in."""

import math
import re
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction
from typing import Any

from pydantic import ValidationError

from fairdraw.options.flags import given
from fairdraw.options.quantities import exact, milliseconds, moment, span
from fairdraw.options.terms import AUTO, PAPER, TENTH, Options
from fairdraw_common import limits
from fairdraw_common.encoding.models import first_problem
from fairdraw_common.encoding.sealed import SealedShape
from fairdraw_common.errors import BadInput, option
from fairdraw_common.games.game import Game
from fairdraw_common.games.kinds.predictions import PredictionGame
from fairdraw_common.games.reordered import original_of
from fairdraw_common.results.estimators import ESTIMATORS, estimator_of_rule
from fairdraw_common.results.payouts import parse_pot
from fairdraw_common.sampling.parameters import Parameters, decimal_places
from fairdraw_common.sampling.protocols import protocol_named
from fairdraw_common.sampling.rules import rule_named, rule_of
from fairdraw_common.terms.checks import (
    check_combination,
    check_game,
    check_parameters,
    check_pot,
    check_worth,
    most_lanes,
)
from fairdraw_common.terms.formats import format_of

_COMFORTABLE_BLOCK_BYTES = 1 << 20
_PAPERS_NAMES = {"naiveperm": "naive", "seqperm": "seq"}
_SAMPLES_A_YEAR = 10**5 * 365 * 24 * 3600

_CHOOSING = f"""\
The paper's orders need one fact from you:
  {option("range")} W   Any one player's marginal contributions lie within an interval of width W,
              in the game's units. For a score from 0 to 1, W is at most 2; if no player ever
              lowers the value, v(everyone) − v(nobody) will do. The error is then a fraction of W.
  {option("gamma")} G   No player ever lowers the value, and none ever adds more than G times its
              Shapley value. In a supermodular game the number of players will do. The error is
              then a fraction of each player's own fair share."""


def resolve(options: Options, game: Game) -> Parameters:
    """The parameters that these options give for this game, or the reason why there are none."""
    parameters = sized_parameters(options, game)
    if parameters.samples > limits.MAX_SAMPLES:
        raise BadInput(_too_long(options, parameters, game))
    check_parameters(parameters, len(game.players))
    return parameters


def sized_parameters(options: Options, game: Game) -> Parameters:
    """Like `resolve`, but a run too large to be allowed is sized and not refused."""
    players = len(game.players)
    options = with_defaults(options, game)
    draft = _draft(options, game)
    check_combination(draft, players)
    check_game(draft, game)
    check_worth(draft, game)
    if format_of(draft, game) > 1:
        check_pot(draft, game)
    rule = rule_of(draft, players)
    samples, batch = rule.threshold, options.batch
    if batch is None and "batch" in protocol_named(draft.protocol).takes:
        # One crash between commit and open then costs a player at most ε/2.
        harmless = math.floor(draft.epsilon * samples / (2 * rule.tail.gamma))
        batch = min(harmless, most_lanes(draft.protocol, players, _COMFORTABLE_BLOCK_BYTES))
    max_samples = options.max_samples or max(samples, min(4 * samples, limits.MAX_SAMPLES))
    sizes = {"samples": samples, "max_samples": max_samples, "batch": batch or 1}
    return draft.model_copy(update=sizes)


def with_defaults(options: Options, game: Game) -> Options:
    """The options with the defaults that depend on the game, the protocol and the estimator."""
    if sealed_shape(game):
        options = _for_predictions(options)
    name = "seeded" if options.protocol == AUTO else str(options.protocol)
    name = _PAPERS_NAMES.get(name.lower(), name)
    protocol = protocol_named(name)
    if options.grinding_bits is None:
        options = replace(options, grinding_bits=protocol.default_grinding_bits)
    options = replace(options, protocol=name)
    if not options.draws_coalitions:
        return options
    chosen = option("evaluations" if options.within is None else "within")
    rule = _rule_for_coalitions(options)
    if rule not in protocol.rules and name not in rule_named(rule).protocols:
        raise BadInput(
            f"{chosen} needs {option('protocol', 'seeded')}, which is its default, or "
            f"{option('protocol', 'binding')}, which no cheater can spoil"
        )
    if idle := [option(each) for each in options_of_orders(options)]:
        raise BadInput(f"{chosen} draws coalitions, not orders; leave out {' and '.join(idle)}")
    evaluations = options.evaluations
    if evaluations is None:
        evaluations = protocol.default_evaluations
    return replace(options, rule=rule, evaluations=evaluations)


def options_of_orders(options: Options) -> list[str]:
    """The names of the given options that mean nothing in a draw of coalitions."""
    drawing = options if options.draws_coalitions else replace(options, within=1)
    rule = _rule_for_coalitions(drawing)
    names = [
        name
        for name in estimator_of_rule(rule).ignores
        if getattr(drawing, name) not in (None, AUTO)
    ]
    names += [name for name in ("budget", "punish") if name in given(drawing)]
    if drawing.batch not in (None, 1):  # A batch of one is what a seed's draw has anyway.
        names.append("batch")
    return names if drawing.rule in (None, rule) else [*names, "rule"]


def known_total(game: Game) -> Fraction | None:
    """What the shares sum to, unless that waits for predictions that are not yet opened."""
    stored = original_of(game)
    return None if isinstance(stored, PredictionGame) and stored.source is None else game.total


def sealed_shape(game: Game) -> SealedShape | None:
    """The shape of what each party seals, if this is a game of predictions."""
    game = original_of(game)
    return game.contest.sealed_shape if isinstance(game, PredictionGame) else None


def _for_predictions(options: Options) -> Options:
    """The options with what sealed predictions need: `binding`, and that nobody pays in."""
    if not options.draws_coalitions:
        raise BadInput(
            f"a game of predictions needs a margin, such as {option('within', '5%')}, or "
            f"{option('evaluations')}"
        )
    if options.protocol not in (AUTO, "binding"):
        raise BadInput(f"only binding can seal predictions; leave out {option('protocol')}")
    if options.negative == AUTO and options.pot is not None:
        options = replace(options, negative="zero")
    return replace(options, protocol="binding")


def _rule_for_coalitions(options: Options) -> str:
    """The rule that the options name if it draws coalitions, or else the one that they select."""
    if options.rule and not estimator_of_rule(options.rule).draws_orders:
        return options.rule
    chosen = given(options).keys()
    return next(name for name, estimator in ESTIMATORS.items() if chosen & estimator.chosen_by)


def _draft(options: Options, game: Game) -> Parameters:
    """The parameters but for their sizes, which need a rule to work them out."""
    rule = _rule_name(options)
    takes = rule_named(rule).takes
    if not options.draws_coalitions and (options.worth is not None or "evaluations" in takes):
        needing = option("rule", rule) if options.rule else option("protocol", options.protocol)
        raise BadInput(
            f"{needing if 'evaluations' in takes else option('worth')} goes with "
            f"{option('within')} or {option('evaluations')}. Add a margin, such as "
            f"{option('within', '5%')}"
        )
    if options.negative not in (AUTO, "pay", "zero"):
        raise BadInput(f"{option('negative')} must be pay or zero, not {options.negative!r}")
    gamma, width = _scale(options, game) if "gamma" in takes else (None, None)
    pot = _pot(options, game)
    fields: dict[str, Any] = _copied(options) | {
        "rule": rule,
        "bound": str(PAPER if options.bound == AUTO else options.bound),
        "sense": game.sense,
        "epsilon": exact("epsilon", TENTH if options.epsilon == AUTO else options.epsilon),
        "delta": exact("delta", options.delta),
        "gamma": gamma,
        "range": width,
        "samples": 1 if options.samples is None else options.samples,
        "max_samples": 1 if options.max_samples is None else options.max_samples,
        "batch": 1 if options.batch is None else options.batch,
        "round_timeout_ms": milliseconds("round_timeout", options.round_timeout),
        "join_timeout_ms": milliseconds("join_timeout", options.join_timeout),
        "closes": None if options.closes is None else moment("closes", options.closes),
        "negative": "zero" if options.negative == "zero" else None,
        "sealed": sealed_shape(game),
        "pot": pot,
        "within": _in_whole_coins(_within(options, game, pot), pot),
        "worth": _worth(options, game) if "worth" in takes else None,
    }
    try:
        return Parameters(**fields)
    except ValidationError as error:
        # The problem starts with the name of the field at fault.
        problem = first_problem(error).replace("_ms: ", " (in ms): ")
        raise BadInput(re.sub(r"^\w+", lambda field: option(field[0]), problem)) from None


def _copied(options: Options) -> dict[str, Any]:
    """The options that the wire has under the same names, but no optional one at its default."""
    chosen = given(options)
    return {
        name: getattr(options, name)
        for name, field in Parameters.model_fields.items()
        if name in vars(options) and (field.is_required() or name in chosen)
    }


def _rule_name(options: Options) -> str:
    """The rule that is named, or that `samples` implies, or else the protocol's default."""
    rules = protocol_named(options.protocol).rules
    is_fixed = options.samples is not None and "fixed" in rules
    rule = options.rule or ("fixed" if is_fixed else rules[0])
    rule_named(rule)
    if rule == "fixed" and options.samples is None:
        raise BadInput(f"{option('rule', 'fixed')} needs {option('samples')}")
    if options.rule not in (None, "fixed") and options.samples is not None:
        raise BadInput(
            f"{option('rule', rule)} works out the number of samples itself; leave out "
            f"{option('samples')}"
        )
    return rule


def _scale(options: Options, game: Game) -> tuple[Fraction | None, Fraction | None]:
    """Γ for a relative guarantee, or else W for an additive one, given or derived."""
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
    if game.marginal_bounds is not None:
        return None, game.marginal_range
    raise BadInput(
        "this game's Γ cannot be derived. For a margin that you can pay on, use "
        f"{_settling(options, game)}.\n{_CHOOSING}"
    )


def _within(options: Options, game: Game, pot: str | None) -> Fraction | None:
    """The margin asked for. A percentage is of the mean payout, or with no pot the mean share."""
    if options.within is None:
        return None
    text = str(options.within).strip()
    if not text.endswith("%"):
        return exact("within", options.within)
    if pot is None and known_total(game) is None:
        raise BadInput(
            f"nobody knows the shares yet, so {option('within')} can be a percentage only of a "
            f"{option('pot')}. Without one give it as a skill, such as 0.001"
        )
    if not (pot and sealed_shape(game)) and game.total <= 0:
        raise BadInput(
            f"{option('within')} cannot be a percentage of shares that sum to "
            f"{float(game.total):g}; give it in the game's units"
        )
    return exact("within", text[:-1]) / 100 * Fraction(pot or game.total) / len(game.players)


def _in_whole_coins(amount: Fraction | None, pot: str | None) -> Fraction | None:
    """Round a margin down to a coin, since margins are printed rounded up to one."""
    if amount is None or pot is None:
        return amount
    coins = 10 ** decimal_places(pot)
    return Fraction(math.floor(amount * coins), coins) or amount


def _worth(options: Options, game: Game) -> tuple[Fraction, Fraction]:
    """The range of the game's values, as declared or else as derived."""
    if options.worth is None:
        if game.worth is None:
            raise BadInput(
                f"the margin needs one fact from you: {option('worth')} LO:HI, a range that holds "
                "every coalition's value, the empty one's too. For an accuracy it is 0:1"
            )
        return game.worth
    if sealed_shape(game):
        raise BadInput(f"a skill is always from -1 to 1; leave out {option('worth')}")
    low, high = span("worth", options.worth)
    for whom, value in (("nobody", game.baseline), ("everybody", game.baseline + game.total)):
        if not low <= value <= high:
            raise BadInput(f"{option('worth')} leaves out the value of {whom}, {float(value):g}")
    return low, high


def _pot(options: Options, game: Game) -> str | None:
    """The pot as the terms spell it."""
    if options.pot is None:
        return None
    pot = parse_pot(str(options.pot))
    if not sealed_shape(game) and game.total == 0:
        raise BadInput(f"{option('pot')} cannot be split in proportion to shares that sum to 0")
    return f"{pot:f}"


def _settling(options: Options, game: Game) -> str:
    """The options that take the place of orders that cannot be had."""
    flags = f"{option('protocol', 'binding')} {option('within', '5%')}"
    if game.worth is None:
        flags += f" {option('worth', 'LO:HI')}"
    idle = " and ".join(map(option, options_of_orders(options)))
    return f"{flags}, without {idle}" if idle else flags


def _too_long(options: Options, parameters: Parameters, game: Game) -> str:
    """The error for a run of orders that needs more samples than the limit."""
    years = parameters.samples // _SAMPLES_A_YEAR
    duration = f": about {Decimal(years):.2g} years at 100,000 a second" if years else ""
    cause = f"Γ = {float(parameters.gamma):.4g} and " if parameters.gamma else ""
    exact_route = "Take the exact values from `fairdraw game`, or use" if game.shapley else "Use"
    return (
        f"with {cause}ε = {float(parameters.epsilon):g} this run needs "
        f"{Decimal(parameters.samples):.3g} samples{duration}. The limit is "
        f"{limits.MAX_SAMPLES:,}. {exact_route} {_settling(options, game)}"
    )
