"""What a run would cost under each estimator, protocol and bound, before anything runs."""

from dataclasses import dataclass, replace
from decimal import ROUND_HALF_EVEN
from fractions import Fraction

from fairdraw.options.terms import Options
from fairdraw.terms.resolve import sized_parameters, with_defaults
from fairdraw_common import limits
from fairdraw_common.encoding import canonical
from fairdraw_common.errors import BadInput, option
from fairdraw_common.games.game import Game
from fairdraw_common.results.estimators.stratified.best_case import least_evaluations, least_margin
from fairdraw_common.sampling.bounds import to_decimal
from fairdraw_common.sampling.parameters import Parameters
from fairdraw_common.sampling.protocols import PROTOCOLS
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

    @property
    def flags(self) -> str:
        if self.margin is not None:
            return f"--within {self.margin:.12g}"
        return f"--protocol {self.protocol}" + " --bound tight" * (self.bound == "tight")


def choices(game: Game, options: Options) -> list[Choice]:
    """The user's own choice comes first. Orders are sized for the same margin, on one side."""
    options = with_defaults(options)
    parameters = sized_parameters(options, game)  # Refuses the options before they are varied.
    own = []
    if parameters.worth:
        choice = stratified_choice(game, options)
        if choice is None:
            raise BadInput(
                f"{parameters.evaluations:,} {option('evaluations')} are too few for any margin "
                f"among {len(game.players)} players"
            )
        own = [choice]
        if (orders := _as_orders(game, options, parameters)) is None:
            return own
        options = orders
    variants = [(protocol, bound) for protocol in PROTOCOLS for bound in ("paper", "tight")]
    variants.sort(key=lambda variant: variant != (options.protocol, options.bound))
    first_line = _first_line(game)
    return own + [_choice(game, _adapted(options, *variant), first_line) for variant in variants]


def stratified_choice(game: Game, options: Options) -> Choice | None:
    """For the margin that the options ask for, or that their orders would promise."""
    parameters, players = sized_parameters(options, game), len(game.players)
    margin = wanted_margin(game, parameters)
    if margin is None:
        return None
    if margin or not width_of_values(game, parameters):
        evaluations = least_evaluations(margin, *_setting(game, parameters))
    else:
        evaluations = 2**players  # Only valuing every coalition leaves no margin.
    seeded = parameters.model_copy(update={"protocol": "seeded"})
    size = footprint(seeded, players, 1)
    return Choice(
        protocol="seeded",
        bound="-",
        rule="stratified",
        samples=1,
        rounds=size.rounds,
        bytes=_first_line(game) + size.transcript_bytes,
        evaluations=evaluations
        if parameters.within
        else min(parameters.evaluations or evaluations, 2**players),
        allowed=evaluations <= (parameters.evaluations or limits.MAX_EVALUATIONS),
        margin=float(to_decimal(as_stated(margin, game, parameters), 3, ROUND_HALF_EVEN))
        if parameters.within is None
        else float(parameters.within),
    )


def wanted_margin(game: Game, parameters: Parameters) -> Fraction | None:
    """In the game's units. None if the terms give none."""
    if parameters.within is not None:
        if parameters.coin is None:
            return parameters.within
        return (parameters.within - parameters.coin) * game.total / Fraction(parameters.pot or 0)
    if parameters.evaluations is not None:
        return best_margin(game, parameters, parameters.evaluations)
    return parameters.epsilon * (parameters.range or game.total / len(game.players)) or None


def best_margin(game: Game, parameters: Parameters, evaluations: int) -> Fraction | None:
    """The narrowest that the stratified estimator can give for them, in the game's units."""
    return least_margin(evaluations, *_setting(game, parameters))


def as_stated(margin: Fraction, game: Game, parameters: Parameters) -> Fraction:
    """In the units of `within`."""
    if parameters.coin is None or game.total <= 0:
        return margin
    return margin * Fraction(parameters.pot or 0) / game.total + parameters.coin


def width_of_values(game: Game, parameters: Parameters) -> Fraction:
    """Where neither game nor terms give it, the least that the terms' Γ or range suggests."""
    if worth := parameters.worth or game.worth:
        return worth[1] - worth[0]
    return max(abs(game.total), (parameters.range or 0) / Fraction(2))


def _setting(game: Game, parameters: Parameters) -> tuple[int, Fraction, Fraction, int]:
    players = len(game.players)
    seeds = PROTOCOLS["seeded"].seeds(parameters, players)
    return players, width_of_values(game, parameters), parameters.delta, seeds


def _first_line(game: Game) -> int:
    names = _TERMS_BYTES + _MEMBER_BYTES * len(game.players)
    return len(canonical.encode([game.document(), game.players])) + names


def _as_orders(game: Game, options: Options, parameters: Parameters) -> Options | None:
    margin = wanted_margin(game, parameters)
    width = game.marginal_range or 2 * width_of_values(game, parameters)
    if not (margin and _FINEST_EPSILON * width < margin < width * (1 - _FINEST_EPSILON)):
        return None
    epsilon = to_decimal(margin / width, 6)
    return replace(
        options, within=None, evaluations=None, worth=None, rule=None, range=width, epsilon=epsilon
    )


def _adapted(options: Options, protocol: str, bound: str) -> Options:
    """Without what only the user's own protocol takes."""
    options, own = replace(options, bound=bound), PROTOCOLS[str(options.protocol)]
    if PROTOCOLS[protocol].rules == own.rules:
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
