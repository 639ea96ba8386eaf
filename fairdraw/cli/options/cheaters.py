"""The flags that say who cheats, and how."""

from dataclasses import dataclass
from typing import Annotated, Any

import typer

from fairdraw.cli.options.groups import FlagsOf
from fairdraw.options.attack import Attack
from fairdraw_common.errors import BadInput

Cheaters = Annotated[dict[str, Any], FlagsOf(Attack)]
"""The flags of an `Attack` that were given, which may be none or too few."""


def attack_of(cheaters: dict[str, Any]) -> Attack | None:
    """The attack that the flags describe, or None if everyone is honest."""
    if not cheaters:
        return None
    if "adversary" not in cheaters:
        raise BadInput("the cheaters' options need --adversary; see `fairdraw attack --list`")
    if "victim" not in cheaters:
        raise BadInput("--adversary needs --victim, the honest player to harm")
    return Attack(**cheaters)


def _flag(*names: str, help: str, metavar: str | None = None) -> Any:
    return typer.Option(*names, help=help, metavar=metavar, rich_help_panel="Cheaters")


@dataclass(frozen=True)
class CheaterOptions:
    """The flags of an `Attack`."""

    adversary: Annotated[
        str | None,
        _flag(
            help="One from `fairdraw attack --list`, module:Class or file.py:Class.", metavar="NAME"
        ),
    ] = None
    victim: Annotated[str | None, _flag(help="The honest player to harm.", metavar="PLAYER")] = None
    honest: Annotated[
        list[str] | None,
        _flag(help="Others outside the coalition. May be repeated.", metavar="A,B"),
    ] = None
    favour: Annotated[
        str | None, _flag(help="With greedy: raise this player's share.", metavar="PLAYER")
    ] = None
    attack_budget: Annotated[
        int | None, _flag(help="The most lanes to withhold. Unlimited if not given.", metavar="C")
    ] = None
    attack_rate: Annotated[
        str | None, _flag(help="The most lanes to withhold, for each sample.", metavar="F")
    ] = None
    silent: Annotated[bool, _flag("--silent", help="Withhold by letting the deadline pass.")] = (
        False
    )

    def attack(self) -> "Attack | None":
        if self.adversary is None:
            if self != CheaterOptions(honest=self.honest) or self.honest:
                raise BadInput(
                    "the cheaters' options need --adversary; see `fairdraw attack --list`"
                )
            return None
        if self.victim is None:
            raise BadInput("--adversary needs --victim, the honest player to harm")
        return Attack(
            self.adversary,
            victim=self.victim,
            honest=tuple(self.honest or ()),
            favour=self.favour,
            budget=self.attack_budget,
            rate=self.attack_rate,
            silent=self.silent,
        )
