"""From the names in an `Attack` to a strategy and its plot."""

import inspect
from dataclasses import replace
from pathlib import Path

from fairdraw.options.attack import Attack
from fairdraw.options.quantities import exact
from fairdraw.user_code import load_named
from fairdraw_common.attacks.strategy import Plot, Strategy
from fairdraw_common.errors import BadInput, needs_extra, option
from fairdraw_common.games.game import Game
from fairdraw_common.games.kinds.predictions import PredictionGame
from fairdraw_common.games.reordered import original_of
from fairdraw_common.names import index_of, indices_of
from fairdraw_common.sampling.parameters import Parameters
from fairdraw_player.adversaries import ADVERSARIES

_OPTIMAL = "Plays the lab's computed worst case against seq."


def plot_of(attack: Attack, game: Game, parameters: Parameters) -> Plot:
    """The attack's players by their numbers in `game`, which must be in roster order.

    From a scored game of predictions the cheaters get their own answers, and the outcomes.
    """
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
    plot = Plot(game, parameters, coalition, victim, favour, attack.budget, rate)
    if isinstance(scored := original_of(game), PredictionGame) and scored.ensemble:
        own = {names[player]: scored.ensemble.answers[names[player]] for player in coalition}
        return replace(plot, predictions=own, outcomes=scored.ensemble.outcomes)
    return plot


def strategy_named(name: str | type[Strategy]) -> type[Strategy]:
    """A built-in adversary, module:Class, file.py:Class, or the only strategy in file.py."""
    if not isinstance(name, str):
        return name
    if name in ADVERSARIES:
        return ADVERSARIES[name]
    if name == "optimal":
        with needs_extra("lab", "the optimal adversary"):
            from fairdraw_lab.optimal import Optimal
        return Optimal
    if name.endswith(".py"):
        return _only_strategy_in(name)
    if ":" not in name:
        choices = ", ".join(descriptions())
        raise BadInput(
            f"there is no adversary {name!r}; choose from {choices}, or give file.py:Class"
        )
    strategy, _ = load_named("adversary", name, Path.cwd())
    if not (isinstance(strategy, type) and issubclass(strategy, Strategy)):
        raise BadInput(f"{name} is not a subclass of fairdraw.Strategy")
    return strategy


def _only_strategy_in(file: str) -> type[Strategy]:
    try:
        namespace, _ = load_named("adversary", f"{file}:__dict__", Path.cwd())
    except BadInput as error:
        raise BadInput(error.template.replace(":__dict__", "")) from None
    assert isinstance(namespace, dict)
    found = {
        one
        for one in filter(inspect.isclass, namespace.values())
        if issubclass(one, Strategy) and one.__module__ == namespace["__name__"]
    }
    if len(found) != 1:
        raise BadInput(
            f"{file} defines {len(found)} subclasses of fairdraw.Strategy; name one as {file}:Class"
        )
    return found.pop()


def descriptions() -> dict[str, str]:
    """One line for each built-in adversary."""
    lines = {name: str(cls.__doc__).splitlines()[0] for name, cls in ADVERSARIES.items()}
    return lines | {"optimal": _OPTIMAL}
