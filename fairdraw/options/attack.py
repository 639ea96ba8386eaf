"""The options that say who cheats, and how."""

import sys
from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Any

import cloudpickle  # type: ignore[import-untyped]

from fairdraw.arguments import check_fields
from fairdraw.options.quantities import Number
from fairdraw_common.attacks.strategy import Strategy


@dataclass(frozen=True)
class Attack:
    """Everyone but the victim and the `honest` players cheats, by the named adversary."""

    adversary: str | type[Strategy]
    """A built-in name, module:Class or file.py:Class, or the class itself."""
    _: KW_ONLY
    victim: str
    honest: Sequence[str] | str = ()
    favour: str | None = None
    budget: int | None = None
    rate: Number | None = None
    silent: bool = False

    def __post_init__(self) -> None:
        check_fields(Attack, vars(self), "Attack.")
        names = (self.honest,) if isinstance(self.honest, str) else tuple(self.honest)
        object.__setattr__(self, "honest", names)

    def __reduce__(self) -> tuple[Any, ...]:
        """A class travels whole, since the coalition's process cannot import a user's script."""
        home = sys.modules.get(getattr(self.adversary, "__module__", ""))
        if home and not home.__name__.startswith("fairdraw"):
            cloudpickle.register_pickle_by_value(home)
        return _unpickled, (cloudpickle.dumps(vars(self)),)


def _unpickled(fields: bytes) -> Attack:
    return Attack(**cloudpickle.loads(fields))
