"""From the names in an `Attack` to a strategy and its plot."""

from pathlib import Path

from fairdraw.options.attack import Attack
from fairdraw.options.quantities import exact
from fairdraw.user_code import load_named
from fairdraw_common.attacks.strategy import Plot, Strategy
from fairdraw_common.errors import BadInput, needs_extra, option
from fairdraw_common.games.game import Game
from fairdraw_common.names import index_of, indices_of
from fairdraw_common.sampling.parameters import Parameters
from fairdraw_player.adversaries import ADVERSARIES

_OPTIMAL = "Plays the lab's computed worst case against seq. Needs --attack-budget."


def plot_of(attack: Attack, game: Game, parameters: Parameters) -> Plot:
    """`game` must be in roster order."""
    names = game.players
    victim = index_of(attack.victim, names)
    spared = {victim} | indices_of(attack.honest, names)
    coalition = tuple(player for player in range(len(names)) if player not in spared)
    if not coalition:
        raise BadInput("every player is honest, so nobody is left to be the adversary")
    if attack.budget is not None and not 0 <= attack.budget < 2**62:
        raise BadInput(f"{option('Attack.budget')} must be a count from 0, not {attack.budget}")
    rate = None if attack.rate is None else exact("Attack.rate", attack.rate)
    if rate is not None and rate > len(names):
        raise BadInput(f"{option('Attack.rate')} cannot exceed the number of players")
    favour = None if attack.favour is None else index_of(attack.favour, names)
    return Plot(game, parameters, coalition, victim, favour, attack.budget, rate)


def strategy_named(name: str | type[Strategy]) -> type[Strategy]:
    if not isinstance(name, str):
        return name
    if name in ADVERSARIES:
        return ADVERSARIES[name]
    if name == "optimal":
        with needs_extra("lab", "the optimal adversary"):
            from fairdraw_lab.optimal import Optimal
        return Optimal
    if ":" not in name:
        choices = ", ".join(descriptions())
        raise BadInput(
            f"there is no adversary {name!r}; choose from {choices}, or give file.py:Class"
        )
    strategy, _ = load_named("adversary", name, Path.cwd())
    if not (isinstance(strategy, type) and issubclass(strategy, Strategy)):
        raise BadInput(f"{name} is not a subclass of fairdraw.Strategy")
    return strategy


def descriptions() -> dict[str, str]:
    """One line for each built-in adversary."""
    lines = {name: str(cls.__doc__).splitlines()[0] for name, cls in ADVERSARIES.items()}
    return lines | {"optimal": _OPTIMAL}
