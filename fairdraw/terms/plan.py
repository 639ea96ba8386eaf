"""What a run would cost under each protocol and bound, before anything runs."""

from dataclasses import dataclass, replace

from fairdraw.terms.options import Options
from fairdraw.terms.resolve import sized_parameters
from fairdraw_common import limits
from fairdraw_common.encoding import canonical
from fairdraw_common.errors import BadInput
from fairdraw_common.games.game import Game
from fairdraw_common.sampling.protocols import PROTOCOLS
from fairdraw_common.terms.checks import check_parameters
from fairdraw_common.terms.sizes import describe_bytes, footprint

_MUCH_CHEAPER = 10
# What the first line holds besides the game and the names.
_TERMS_BYTES = 620
_MEMBER_BYTES = 84


@dataclass(frozen=True)
class Choice:
    """If nobody violates."""

    protocol: str
    bound: str
    rule: str
    samples: int
    rounds: int
    bytes: int
    evaluations: int
    """Coalitions to value, at most."""
    allowed: bool
    """Whether it is within the limits."""

    @property
    def flags(self) -> str:
        return f"--protocol {self.protocol}" + " --bound tight" * (self.bound == "tight")


def choices(game: Game, options: Options) -> list[Choice]:
    """The user's own choice comes first."""
    sized_parameters(options, game)  # Refuses the options as given, before they are varied.
    first_line = len(canonical.encode([game.document(), game.players]))
    first_line += _TERMS_BYTES + _MEMBER_BYTES * len(game.players)
    variants = [(protocol, bound) for protocol in PROTOCOLS for bound in ("paper", "tight")]
    variants.sort(key=lambda variant: variant != (options.protocol, options.bound))
    return [_choice(game, _adapted(options, *variant), first_line) for variant in variants]


def recommendation(game: Game, found: list[Choice]) -> str:
    coalitions = 2 ** len(game.players)
    if game.shapley is not None:
        return "Compute it exactly instead: `fairdraw game` does so at once, and anyone can check."
    if all(choice.evaluations == coalitions for choice in found):
        return (
            f"Compute it exactly instead: sampling would value nearly all {coalitions:,} "
            "coalitions, and `fairdraw game` takes a table of them."
        )
    allowed = [choice for choice in found if choice.allowed]
    if not allowed:
        return (
            "No choice is within the limits: raise --epsilon, or use --range for a weaker promise."
        )
    best = min(allowed, key=lambda choice: (choice.bytes, choice.samples))
    return f"Use {best.flags}: {_cost(best)}."


def cheaper_choice(game: Game, options: Options) -> str | None:
    """One line of advice, if another choice needs a tenth of the samples or the bytes."""
    if options.within is not None or options.evaluations is not None:
        return None
    own, *others = choices(game, options)
    cheaper = [
        other
        for other in others
        if other.allowed
        and _MUCH_CHEAPER * min(other.bytes / own.bytes, other.samples / own.samples) <= 1
    ]
    if not cheaper:
        return None
    best = min(cheaper, key=lambda choice: (choice.bytes, choice.samples))
    return f"Cheaper: {best.flags} takes {_cost(best)}; this run takes {_cost(own)}."


def _adapted(options: Options, protocol: str, bound: str) -> Options:
    """Without what only the user's own protocol takes."""
    options, own = replace(options, bound=bound), PROTOCOLS[options.protocol]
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


def _cost(choice: Choice) -> str:
    return (
        f"{choice.samples:,} samples, {choice.rounds:,} rounds and {describe_bytes(choice.bytes)}"
    )
