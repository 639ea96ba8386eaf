"""Makes an `Attack` of its flags, which a command may be given in part or not at all."""

from typing import Annotated, Any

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
