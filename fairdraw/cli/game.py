"""`fairdraw game`: what is known about a game before anything runs."""

from fairdraw.cli import shell
from fairdraw.cli.game_options import GameOptions, UtilityOptions
from fairdraw.cli.groups import grouped


@grouped
def game(source: GameOptions, utility: UtilityOptions, as_json: shell.JsonFlag = False) -> None:
    """Show a game's players, its exact Shapley values where they are cheap, and its Γ.

    Example: fairdraw game examples/channels.csv
    """
    from fairdraw.game_summary import show, summary

    with utility.evaluating(source.load(utility)) as loaded:
        if as_json:
            shell.print_json(summary(loaded))
        else:
            show(loaded, shell.console())
