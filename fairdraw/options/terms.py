"""The terms that a user can choose."""

from dataclasses import dataclass

from fairdraw.arguments import check_fields
from fairdraw.options.quantities import Number


class _DefaultText(str):
    """A default that can be told from the same value given on purpose."""


class _DefaultNumber(int):
    """The same for a number."""


_NAIVE, _TENTH, _PAPER = map(_DefaultText, ("naive", "0.1", "paper"))
_TEN_SECONDS, _HOUR = _DefaultNumber(10), _DefaultNumber(3600)


@dataclass(frozen=True, kw_only=True)
class Options:
    """The terms that a user can choose. Each is the command-line flag of the same name."""

    protocol: str = _NAIVE
    rule: str | None = None
    epsilon: Number = _TENTH
    delta: Number = "0.05"
    budget: int | None = None
    samples: int | None = None
    max_samples: int | None = None
    gamma: Number | None = None
    range: Number | None = None
    batch: int | None = None
    punish: str = "transient"
    bound: str = _PAPER
    grinding_bits: int | None = None
    round_timeout: Number = _TEN_SECONDS
    join_timeout: Number = _HOUR
    patience: int = 6
    pot: Number | None = None
    private: bool = False
    within: Number | None = None
    evaluations: int | None = None
    worth: str | tuple[Number, Number] | None = None
    negative: str = "pay"
    asynchronous: bool = False
    """The flag is --async."""
    label: str | None = None
    currency: str | None = None

    def __post_init__(self) -> None:
        check_fields(Options, vars(self))


def is_given(options: Options, name: str) -> bool:
    """Whether the user chose this option, if it is one whose default depends on the others."""
    value = getattr(options, name)
    return value is not None and not isinstance(value, _DefaultText | _DefaultNumber)
