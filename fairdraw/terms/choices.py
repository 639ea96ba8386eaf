"""What a run would cost under each estimator, protocol and bound, before anything runs."""

from contextlib import suppress
from dataclasses import dataclass, replace
from decimal import ROUND_HALF_EVEN
from fractions import Fraction

from fairdraw.options.terms import Options
from fairdraw.terms.resolve import known_total, sized_parameters, with_defaults
from fairdraw_common import limits
from fairdraw_common.encoding import canonical
from fairdraw_common.errors import BadInput, option
from fairdraw_common.games.game import Game
from fairdraw_common.results.estimators import estimator_of, estimator_of_rule
from fairdraw_common.results.estimators.stratified.best_case import least_evaluations, least_margin
from fairdraw_common.sampling.bounds import to_decimal
from fairdraw_common.sampling.parameters import Parameters
from fairdraw_common.sampling.protocols import PROTOCOLS, protocol_named
from fairdraw_common.terms.checks import check_parameters
from fairdraw_common.terms.sizes import footprint

_FINEST_EPSILON = Fraction(1, 10**6)
# What the first line holds besides the game and the names.
_TERMS_BYTES = 620
_MEMBER_BYTES = 84


@dataclass(frozen=True)
class Choice:
    """One way to run, and its cost if nobody violates."""

    protocol: str
    bound: str
    rule: str
    samples: int
    rounds: int
    bytes: int
    evaluations: int
    """Coalitions to value: at most under orders, and at least under the other estimator."""
    allowed: bool
    """Whether it is within the limits."""
    margin: float | None = None
    """Under the stratified estimator: the margin that it is sized for, as `within` gives it."""
    unclean_evaluations: int | None = None
    """Under `binding`: the least for the same margin if a party withholds or stays away."""

    @property
    def draws_orders(self) -> bool:
        return estimator_of_rule(self.rule).draws_orders

    @property
    def flags(self) -> str:
        """The flags that select it."""
        if self.draws_orders:
            extra = " --bound tight" if self.bound == "tight" else ""
            return f"--protocol {self.protocol}{extra}"
        within = f"--within {self.margin:.12g}"
        return within if self.protocol == "seeded" else f"--protocol {self.protocol} {within}"


def choices(game: Game, options: Options) -> list[Choice]:
    """The user's own choice, and then each way to draw orders for the same margin on one side."""
    parameters = sized_parameters(options, game)  # Refuses the options before they are varied.
    found = []
    if not estimator_of(parameters).draws_orders:
        found = [_own_draw_of_coalitions(game, options, parameters)]
        if (orders := _as_orders(game, options, parameters)) is None:
            return found
        options = orders
    options = with_defaults(options, game)
    variants = [
        (name, bound)
        for name, protocol in PROTOCOLS.items()
        if estimator_of_rule(protocol.rules[0]).draws_orders
        for bound in ("paper", "tight")
    ]
    variants.sort(key=lambda variant: variant != (options.protocol, options.bound))
    first_line = _first_line(game)
    for variant in variants:
        with suppress(BadInput):  # A rule of the user's own may not suit every protocol.
            found.append(_choice(game, _adapted(options, *variant), first_line))
    return found


def stratified_choice(game: Game, options: Options, protocol: str | None = None) -> Choice | None:
    """The cost of the margin that the options ask for, or that their orders would promise.

    The `protocol` is by default the options' own, or `seeded` in place of orders.
    """
    asked, players = sized_parameters(options, game), len(game.players)
    margin = wanted_margin(game, asked)
    if margin is None:
        return None
    draws_orders = estimator_of(asked).draws_orders
    parameters = under(protocol or ("seeded" if draws_orders else asked.protocol), asked)
    described = protocol_named(parameters.protocol)
    least = _least_evaluations(game, parameters, margin, clean=True)
    spends_all = options.evaluations is not None and options.within is None
    default_budget = limits.MAX_EVALUATIONS if draws_orders else described.default_evaluations
    budget, size = options.evaluations or default_budget, footprint(parameters, players, 1)
    stated = asked.within or to_decimal(as_stated(margin, game, asked), 3, ROUND_HALF_EVEN)
    return Choice(
        protocol=parameters.protocol,
        bound="-",
        rule="stratified",
        samples=1,
        rounds=size.rounds,
        bytes=_first_line(game) + size.transcript_bytes,
        evaluations=min(budget, 2**players) if spends_all else least,
        allowed=least <= budget,
        margin=float(stated),
        unclean_evaluations=_least_evaluations(game, parameters, margin, clean=False)
        if described.always_covers_all
        else None,
    )


def under(protocol: str, parameters: Parameters) -> Parameters:
    """The same parameters under another protocol that draws one seed."""
    if protocol == parameters.protocol:
        return parameters
    bits = protocol_named(protocol).default_grinding_bits
    return parameters.model_copy(update={"protocol": protocol, "grinding_bits": bits})


def wanted_margin(game: Game, parameters: Parameters) -> Fraction | None:
    """The margin that the terms aim at, in the game's units. None if they give none."""
    if parameters.within is not None and parameters.coin is None:
        return parameters.within
    if parameters.within is None and parameters.evaluations is not None:
        return best_margin(game, parameters, parameters.evaluations)
    total = best_total(game)
    if parameters.within is not None:
        part = (parameters.within - (parameters.coin or 0)) / Fraction(parameters.pot or 0)
        return part * total if total > 0 else None
    return abs(parameters.epsilon * (parameters.range or total / len(game.players))) or None


def best_total(game: Game) -> Fraction:
    """What the shares sum to. For predictions that are not yet made, the most: a skill of 1."""
    total = known_total(game)
    return Fraction(1) if total is None else total


def best_margin(
    game: Game, parameters: Parameters, evaluations: int, *, clean: bool = True
) -> Fraction | None:
    """The narrowest that the stratified estimator can give for so many, in the game's units."""
    return least_margin(evaluations, *_setting(game, parameters, clean))


def as_stated(margin: Fraction, game: Game, parameters: Parameters) -> Fraction:
    """A margin in the units of `within`: money if there is a pot to split."""
    if parameters.coin is None or (total := best_total(game)) <= 0:
        return margin
    return margin * Fraction(parameters.pot or 0) / total + parameters.coin


def width_of_values(game: Game, parameters: Parameters) -> Fraction:
    """How far apart the game's values lie, or else the least that the terms' range suggests."""
    if worth := parameters.worth or game.worth:
        return worth[1] - worth[0]
    return max(abs(game.total), (parameters.range or 0) / Fraction(2))


def _own_draw_of_coalitions(game: Game, options: Options, parameters: Parameters) -> Choice:
    if choice := stratified_choice(game, options):
        return choice
    if parameters.sealed and parameters.within is not None:
        raise BadInput(
            "together the predictions do not beat the baseline, so there would be nothing to pay on"
        )
    raise BadInput(
        f"{parameters.evaluations:,} {option('evaluations')} are too few for any margin among "
        f"{len(game.players)} players"
    )


def _least_evaluations(game: Game, parameters: Parameters, margin: Fraction, *, clean: bool) -> int:
    if not margin and width_of_values(game, parameters):
        return 1 << len(game.players)  # Only valuing every coalition leaves no margin.
    return least_evaluations(margin, *_setting(game, parameters, clean))


def _setting(
    game: Game, parameters: Parameters, clean: bool
) -> tuple[int, Fraction, Fraction, Fraction]:
    """What the estimator's best case depends on, besides the margin or the evaluations."""
    players, protocol = len(game.players), protocol_named(parameters.protocol)
    divisor = protocol.delta_divisor(parameters, players, clean=clean)
    return players, width_of_values(game, parameters), parameters.delta, divisor


def _first_line(game: Game) -> int:
    """About how many bytes the transcript's first line takes."""
    names = _TERMS_BYTES + _MEMBER_BYTES * len(game.players)
    return len(canonical.encode([game.document(), game.players])) + names


def _as_orders(game: Game, options: Options, parameters: Parameters) -> Options | None:
    """Options under which orders promise the same margin on one side, if there are any."""
    margin = wanted_margin(game, parameters)
    width = game.marginal_range or 2 * width_of_values(game, parameters)
    if parameters.sealed or not margin:
        return None
    if not _FINEST_EPSILON * width < margin < (1 - _FINEST_EPSILON) * width:
        return None
    return replace(
        options,
        within=None,
        evaluations=None,
        worth=None,
        rule=None,
        closes=None,
        protocol="seeded",
        grinding_bits=options.grinding_bits if parameters.protocol == "seeded" else None,
        range=width,
        epsilon=to_decimal(margin / width, 6),
    )


def _adapted(options: Options, protocol: str, bound: str) -> Options:
    """The options under another protocol and bound, without what only their own protocol takes."""
    options = replace(options, bound=bound)
    if PROTOCOLS[protocol].rules == PROTOCOLS[options.protocol].rules:
        return replace(options, protocol=protocol)
    return replace(
        options,
        protocol=protocol,
        rule=None,
        budget=None,
        batch=None,
        max_samples=None,
        punish="transient",
        grinding_bits=None,
        asynchronous=False,
    )


def _choice(game: Game, options: Options, first_line: int) -> Choice:
    """The cost of one way to draw orders."""
    players, parameters = len(game.players), sized_parameters(options, game)
    samples = parameters.samples
    size = footprint(parameters, players, samples)
    try:
        check_parameters(parameters, players)
        allowed = samples <= limits.MAX_SAMPLES
    except BadInput:
        allowed = False
    return Choice(
        protocol=parameters.protocol,
        bound=parameters.bound,
        rule=parameters.rule,
        samples=samples,
        rounds=size.rounds,
        bytes=first_line + size.transcript_bytes,
        evaluations=min(samples * (players - 1) + 2, 2**players),
        allowed=allowed,
    )
