"""How an option is declared: once, as a field whose annotation carries a `Flag`.

    @dataclass(frozen=True)
    class Options:
        max_samples: Annotated[int | None, Flag("Give up here.", "R")] = None

Python takes the field as a keyword. The command line makes `--max-samples R` of it, with its help,
its variable and its key in a `--config` file. A group of options is a dataclass or a TypedDict.

Every command imports this folder, even for `--help`, so nothing here imports NumPy or pydantic.
"""

import dataclasses
from dataclasses import KW_ONLY, dataclass
from typing import Any


@dataclass(frozen=True)
class Flag:
    """What the command line needs to know of an option, besides its name, type and default."""

    help: str
    metavar: str | None = None
    """Stands for the value in the help. A switch has none, and a `Literal` shows its choices."""
    _: KW_ONLY
    panel: str | None = None
    """The heading under which the help lists it."""
    default: str | None = None
    """The default in words, where the field's own does not say it."""
    name: str | None = None
    """The flag, such as "--async", if it is not the field's name."""
    least: int | None = None
    most: int | None = None


def given(group: Any) -> dict[str, Any]:
    """The options of a dataclass that are set, and not to their defaults, by name."""
    return {
        field.name: value
        for field in dataclasses.fields(group)
        if (value := getattr(group, field.name)) is not None
        and (field.default is None or value != field.default)
    }
