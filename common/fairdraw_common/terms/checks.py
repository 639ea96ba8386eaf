"""Which parameters may go together, and with which games. Every party checks both."""

from bisect import bisect_left
from collections.abc import Sequence
from fractions import Fraction

from fairdraw_common import limits
from fairdraw_common.errors import BadInput, option
from fairdraw_common.games.game import Game
from fairdraw_common.games.kinds.predictions import PredictionGame
from fairdraw_common.games.reordered import original_of
from fairdraw_common.sampling.parameters import Parameters
from fairdraw_common.sampling.protocols import PROTOCOLS, protocol_named
from fairdraw_common.sampling.rules import RULES, rule_of
from fairdraw_common.terms.sizes import (
    block_limit,
    describe_bytes,
    footprint,
    largest_block,
    largest_entry,
)

_UNSET = {"punish": "transient", "batch": 1}
"""What a parameter holds when it is not used, where that is not None."""


def check_parameters(parameters: Parameters, players: int) -> None:
    """Refuse parameters that do not go together, miscount their samples, or pass a limit."""
    check_combination(parameters, players)
    threshold = rule_of(parameters, players).threshold
    if parameters.samples != threshold:
        raise BadInput(f"the rule needs {threshold:,} samples, not {parameters.samples:,}")
    if parameters.max_samples < threshold:
        raise BadInput(
            f"{option('max_samples')} is below the {threshold:,} samples that the rule needs"
        )
    _check_size(parameters, players)


def check_combination(parameters: Parameters, players: int) -> None:
    """Refuse a parameter that the protocol or the rule does not take, or needs and lacks."""
    protocol, rule = protocol_named(parameters.protocol), rule_of(parameters, players)
    if parameters.rule not in protocol.rules and parameters.protocol not in rule.protocols:
        rules = ", ".join(protocol.rules)
        raise BadInput(f"{option('protocol', parameters.protocol)} takes only these rules: {rules}")
    if rule.takes_budget and parameters.budget is None:
        raise BadInput(
            f"{option('rule', parameters.rule)} needs {option('budget')}, the most violations to "
            "allow for"
        )
    if parameters.budget is not None and not rule.takes_budget:
        raise BadInput(
            f"{option('rule', parameters.rule)} takes no {option('budget')}; try "
            f"{option('rule', 'known')}"
        )
    for name in dict.fromkeys(name for each in PROTOCOLS.values() for name in each.takes):
        if name not in protocol.takes and getattr(parameters, name) != _UNSET.get(name):
            raise _not_taken(parameters.protocol, name)
    for name in dict.fromkeys(name for each in RULES.values() for name in each.takes):
        if name not in rule.takes and getattr(parameters, name) is not None:
            raise BadInput(f"{option('rule', parameters.rule)} takes no {option(name)}")
    if "evaluations" in rule.takes and parameters.evaluations is None:
        raise BadInput(f"{option('rule', parameters.rule)} needs {option('evaluations')}")
    if parameters.closes and not parameters.asynchronous:
        raise BadInput(f"{option('closes')} is only for a run with {option('asynchronous')}")
    _check_grinding(parameters)
    _check_money(parameters)


def _not_taken(protocol: str, name: str) -> BadInput:
    """The error for a parameter that means nothing under this protocol."""
    if name in _UNSET and _UNSET.keys().isdisjoint(PROTOCOLS[protocol].takes):
        names = " nor ".join(map(option, _UNSET))
        return BadInput(f"{option('protocol', protocol)} takes neither {names}")
    takers = " or ".join(other for other in PROTOCOLS if name in PROTOCOLS[other].takes)
    return BadInput(f"{option(name)} is only for {option('protocol', takers)}")


def _check_grinding(parameters: Parameters) -> None:
    protocol, bits = protocol_named(parameters.protocol), parameters.grinding_bits
    named = option("protocol", parameters.protocol)
    if bits is None and protocol.default_grinding_bits is not None:
        raise BadInput(f"{named} needs {option('grinding_bits')}")
    if bits is not None and bits < protocol.least_grinding_bits:
        raise BadInput(
            f"{option('grinding_bits')}: should be greater than or equal to "
            f"{protocol.least_grinding_bits} under {named}"
        )


def _check_money(parameters: Parameters) -> None:
    coin = parameters.coin
    if coin and parameters.sealed and not parameters.negative:
        raise BadInput(
            f"sealed predictions need {option('negative', 'zero')}, since a party that would have "
            "to pay in need not open"
        )
    if coin is None and parameters.negative:
        raise BadInput(f"{option('negative')} is about payouts, so it needs {option('pot')}")
    if coin and parameters.within and parameters.within <= coin:
        raise BadInput(
            f"{option('within')} must be more than the {float(coin):g} that rounding a payout "
            "can add"
        )


def check_game(parameters: Parameters, game: Game) -> None:
    """Refuse parameters under which this game's guarantee would be false."""
    if parameters.sense != game.sense:
        raise BadInput(f"the terms are for a {parameters.sense}, but the game is a {game.sense}")
    _check_sealed(parameters, original_of(game))
    if parameters.gamma is not None and game.monotone is False:
        raise BadInput(
            f"the game is not monotone, so no Γ bounds it. Leave out {option('gamma')} for an "
            "additive guarantee"
        )
    if parameters.range is not None and game.marginal_bounds is not None:
        derived = game.marginal_range or 0
        if parameters.range < derived:
            raise BadInput(
                f"{option('range')} is below the game's own, which is {float(derived):g}"
            )
    if parameters.punish == "perpetual":
        needed = "supermodular" if game.sense == "gain" else "submodular"
        if not (game.supermodular if game.sense == "gain" else game.submodular):
            raise BadInput(
                f"{option('punish', 'perpetual')} could harm honest players: this {game.sense} "
                f"game is not known to be {needed}"
            )


def _check_sealed(parameters: Parameters, game: Game) -> None:
    """A game of predictions is always sealed, and no other game is."""
    if not isinstance(game, PredictionGame):
        if parameters.sealed:
            raise BadInput("the terms seal predictions, but the game is not one of predictions")
    elif parameters.sealed is None:
        raise BadInput(
            f"a game of predictions is played sealed, under {option('protocol', 'binding')}"
        )
    elif parameters.sealed != game.contest.sealed_shape:
        raise BadInput("the sealed predictions do not have the shape that the game asks for")
    elif parameters.worth != game.worth:
        raise BadInput(f"a game of predictions is worth −1 to 1; leave out {option('worth')}")


def value_outside_worth(
    parameters: Parameters, game: Game, pinned: Sequence[Fraction] = ()
) -> Fraction | None:
    """A value that the declared `worth` leaves out, though the game or a pin shows it."""
    if parameters.worth is None:
        return None
    low, high = parameters.worth
    extremes = game.worth if game.worth and game.worth_is_attained else ()
    return next((value for value in (*extremes, *pinned) if not low <= value <= high), None)


def check_worth(parameters: Parameters, game: Game, pinned: Sequence[Fraction] = ()) -> None:
    """Refuse a `worth` that the game itself refutes, or one of the `pinned` values does.

    It is for new runs. Stored terms that fail it still open, and their report has no guarantee.
    """
    if (outside := value_outside_worth(parameters, game, pinned)) is None:
        return
    advice = "Give a range that holds every coalition's value"
    if game.worth:
        advice = (
            f"This game's values run from {float(game.worth[0]):g} to {float(game.worth[1]):g}; "
            f"without {option('worth')} the run takes that range"
        )
    raise BadInput(
        f"{option('worth')} leaves out a coalition that is worth {float(outside):g}. {advice}"
    )


def check_pot(parameters: Parameters, game: Game) -> None:
    """Refuse a pot for a game whose total is not positive. Under format 1 the report only warns.

    With sealed predictions nobody knows the total until the run has closed.
    """
    if parameters.pot is not None and not parameters.sealed and game.total <= 0:
        raise BadInput(
            f"{option('pot')} is split in proportion to the shares, so their total must be "
            f"positive, and it is {float(game.total):g}"
        )


def most_lanes(protocol: str, players: int, block_bytes: int = limits.MAX_BLOCK_BYTES) -> int:
    """The largest batch whose messages stay within the limits."""

    def too_large(lanes: int) -> bool:
        return (
            largest_entry(protocol, players, lanes) > limits.MAX_ENTRY_BYTES
            or largest_block(protocol, players, lanes) > block_bytes
        )

    return max(1, bisect_left(range(1, limits.MAX_BATCH + 1), True, key=too_large))


def _check_size(parameters: Parameters, players: int) -> None:
    if parameters.sealed and block_limit(parameters, players) > limits.MAX_SEALED_BLOCK_BYTES:
        raise BadInput(
            f"the predictions of {players} parties would take "
            f"{describe_bytes(block_limit(parameters, players))}, and the limit is "
            f"{describe_bytes(limits.MAX_SEALED_BLOCK_BYTES)}. Ask fewer questions"
        )
    lanes = most_lanes(parameters.protocol, players)
    if parameters.batch > lanes:
        raise BadInput(f"with {players} players, {option('batch')} can be at most {lanes:,}")
    samples = parameters.samples
    size = footprint(parameters, players, samples).transcript_bytes
    advice = (
        f"{option('protocol', 'binding')} {option('within', '5%')} in place of orders: its "
        "transcript is always two rounds"
    )
    if size <= limits.MAX_TRANSCRIPT_BYTES and rule_of(parameters, players).can_overrun:
        samples = parameters.max_samples
        size = footprint(parameters, players, samples).transcript_bytes
        advice = f"a lower {option('max_samples')}, or {advice}"
    if size > limits.MAX_TRANSCRIPT_BYTES:
        raise BadInput(
            f"{samples:,} samples would make a transcript of {describe_bytes(size)}, and the "
            f"limit is {describe_bytes(limits.MAX_TRANSCRIPT_BYTES)}. Use {advice}"
        )
