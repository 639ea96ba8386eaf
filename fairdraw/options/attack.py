"""The options that say who cheats, and how."""

import sys
from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass
from functools import partial
from typing import Annotated, Any

from fairdraw.arguments import check_fields, check_value
from fairdraw.options.flags import Flag
from fairdraw.options.quantities import Number

_flag = partial(Flag, panel="Cheaters")


@dataclass(frozen=True)
class Attack:
    """Everyone but the victim and the `honest` players cheats, by the named adversary.

    In Python, `adversary` may also be a subclass of `Strategy`.
    """

    adversary: Annotated[
        str | type,
        _flag("How they cheat: a name from `fairdraw attack --list`, or file.py:Class.", "NAME"),
    ]
    _: KW_ONLY
    victim: Annotated[str, _flag("The honest player to harm.", "PLAYER")]
    honest: Annotated[
        Sequence[str] | str, _flag("Other players who do not cheat. May be repeated.", "A,B")
    ] = ()
    favour: Annotated[str | None, _flag("With greedy: raise this player's share.", "PLAYER")] = None
    budget: Annotated[
        int | None,
        _flag(
            "The most times that they withhold.", "C", name="--attack-budget", default="no limit"
        ),
    ] = None
    rate: Annotated[
        Number | None,
        _flag("The most times that they withhold, for each sample.", "F", name="--attack-rate"),
    ] = None
    silent: Annotated[bool, _flag("Withhold by letting the deadline pass.")] = False

    def __post_init__(self) -> None:
        from fairdraw_common.attacks.strategy import Strategy

        check_value("Attack.adversary", self.adversary, str | type[Strategy])
        check_fields(Attack, vars(self), "Attack.")
        names = (self.honest,) if isinstance(self.honest, str) else tuple(self.honest)
        object.__setattr__(self, "honest", names)

    def __reduce__(self) -> tuple[Any, ...]:
        """Pickle a class whole, since the coalition's process cannot import a user's script."""
        import cloudpickle  # type: ignore[import-untyped]

        home = sys.modules.get(getattr(self.adversary, "__module__", ""))
        if home and not home.__name__.startswith("fairdraw"):
            cloudpickle.register_pickle_by_value(home)
        return _unpickled, (cloudpickle.dumps(vars(self)),)


def _unpickled(fields: bytes) -> Attack:
    import cloudpickle

    return Attack(**cloudpickle.loads(fields))
