"""`--config FILE`: a command's options from TOML, under their flags' names.

Keys at the top are for whichever command reads the file. Those in a table such as `[create]` are
for that command alone, and a path starts from the file's own folder.
"""

import inspect
import json
import re
from collections.abc import Iterator, Mapping
from datetime import date, time
from decimal import Decimal
from pathlib import Path
from typing import Any, get_args

import typer

from fairdraw.cli import shell
from fairdraw_common.errors import BadInput

_MOST_BYTES = 1 << 20
_SETTLING = ("game", "plan", "run", "create")
"""These commands share one file of terms, so each passes over the keys of the others."""
_OF_CODE = ("utility", "adversary")
_CODE_FILE = re.compile(r"\.py(:|\Z)")


def take_defaults_from(context: typer.Context, file: Path | None) -> None:
    """Make the file's values the command's defaults, which flags and variables override."""
    if file is None or context.resilient_parsing:
        return
    commands, name = dict(_commands(context.find_root().command)), str(context.info_name)
    document = _read(file)
    if isinstance(document.get("lab"), dict):
        document |= document.pop("lab")
    sections = {key: document.pop(key) for key in commands if isinstance(document.get(key), dict)}
    passed_over = _of_other_steps(document, name, commands)
    document = {key: value for key, value in document.items() if key not in passed_over}
    # Another command's section is checked too: its misspelling is best found before the day.
    for command, settings in [(name, document), *sections.items()]:
        known = _by_key(commands[command])
        if unknown := [key for key in settings if key not in known]:
            is_table = isinstance(settings[unknown[0]], dict)
            raise BadInput(f"{file}: {_no_such(unknown[0], is_table, command, commands)}")

    settings = document | sections.get(name, {})
    parameters, paths, defaults = _by_key(context.command), _paths_of(context.command), {}
    for key, value in settings.items():
        parameter = parameters[key]
        try:
            is_path = parameter.name in paths
            defaults[parameter.name] = _default(parameter, value, file.parent, is_path=is_path)
            parameter.process_value(context, defaults[parameter.name])
        except (ValueError, typer.BadParameter) as error:
            raise BadInput(f"{file}: {key}: {str(error).removeprefix('Value error, ')}") from None
    context.default_map = defaults
    unused = f" `{name}` has no use for {', '.join(passed_over)}." if passed_over else ""
    shell.tell(f"{file} sets {', '.join(settings) or 'nothing'}.{unused}")


def key_of(parameter: Any) -> str:
    """The name of an option in a file: its flag with no dashes in front."""
    return str(max(parameter.opts, key=len)).removeprefix("--")


def _read(file: Path) -> dict[str, Any]:
    import tomllib

    from fairdraw.sheets.text import decode
    from fairdraw_common.games.fields import at

    with at(str(file)):
        try:
            with file.open("rb") as opened:
                data = opened.read(_MOST_BYTES + 1)
            if len(data) > _MOST_BYTES:
                raise BadInput("a file of options can be at most 1 MiB")
            # As a float, a pot of 10000.000 would lose its last place, and so its smallest coin.
            return tomllib.loads(decode(data, None), parse_float=Decimal)
        except OSError as error:
            raise BadInput(error.strerror) from None
        except (ValueError, RecursionError) as error:
            raise BadInput(f"this is not TOML: {error}. Text goes in quotes") from None


def _commands(command: Any, name: str = "") -> Iterator[tuple[str, Any]]:
    """Each command of the program, with its own last word."""
    for word, inner in getattr(command, "commands", {}).items():
        yield from _commands(inner, word)
    if name and not hasattr(command, "commands"):
        yield name, command


def _by_key(command: Any) -> dict[str, Any]:
    """A command's parameters, under each of their long names."""
    settable = [each for each in command.params if not each.is_eager]
    names = ((name.removeprefix("--"), each) for each in settable for name in each.opts)
    return {name: each for name, each in names if not name.startswith("-")}


def _of_other_steps(
    document: Mapping[str, Any], name: str, commands: Mapping[str, Any]
) -> list[str]:
    """The keys that this command lacks, but that another step of a settlement takes."""
    steps = [commands[step] for step in _SETTLING if step in commands and name in _SETTLING]
    theirs = {key for step in steps for key in _by_key(step)}
    return [key for key in document if key in theirs and key not in _by_key(commands[name])]


def _paths_of(command: Any) -> set[str]:
    """The names of the parameters that take a path, or several."""

    def is_path(hint: Any) -> bool:
        return hint is Path or any(map(is_path, get_args(hint)))

    # From Python 3.14 on, Typer's wrapper keeps the signature but loses the annotations.
    parameters = inspect.signature(command.callback).parameters
    return {name for name, parameter in parameters.items() if is_path(parameter.annotation)}


def _no_such(key: str, is_table: bool, command: str, commands: Mapping[str, Any]) -> str:
    """Say why a command has no use for a key, and what was probably meant."""
    from difflib import get_close_matches

    if others := [other for other in commands if key in _by_key(commands[other])]:
        return f"`{command}` takes no {key}. Put it under a heading such as [{others[0]}]"
    known = commands if is_table else _by_key(commands[command])
    (nearest,) = get_close_matches(key.lower().replace("_", "-").strip("-"), known, 1, 0)
    what = "command" if is_table else f"option of `{command}`"
    return f"there is no {what} called {key!r}. The nearest is {nearest!r}"


def _default(parameter: Any, value: object, folder: Path, *, is_path: bool) -> object:
    """The value as it would be typed. A path, or code in a .py file, starts from `folder`."""
    if getattr(parameter, "is_flag", False):
        if not isinstance(value, bool):
            raise ValueError("must be true or false, with no quotes")
        return value
    if isinstance(value, list) and not parameter.multiple:
        raise ValueError("takes one value, not a list")
    texts = [_as_text(each) for each in (value if isinstance(value, list) else [value])]
    names_code = key_of(parameter) in _OF_CODE
    texts = [
        str(folder / text) if is_path or (names_code and _CODE_FILE.search(text)) else text
        for text in texts
    ]
    return texts if parameter.multiple else texts[0]


def _as_text(value: object) -> str:
    if isinstance(value, bool | list):
        raise ValueError(f"takes text or a number, not {json.dumps(value, default=str)[:40]}")
    if isinstance(value, dict):
        return json.dumps(value, default=float)
    return value.isoformat() if isinstance(value, date | time) else str(value)
