"""Makes docs/commands.md from the commands' help. To write it: python -m tests.support.reference"""

import re
from collections import Counter
from pathlib import Path

from typer.core import TyperOption
from typer.main import get_command

from fairdraw.cli import app
from fairdraw.cli.command import lay_out

PAGE = Path(__file__).parents[2] / "docs/commands.md"
_EVERYWHERE = ("--help", "--config")
_OPENING = """\
# Commands

This page is made from the commands' `--help` by `python -m tests.support.reference`, and a test
keeps it current. [Choosing](choosing.md) says which options to take, and gives the exit statuses.

Every command takes [`--config FILE`](choosing.md#terms-in-a-file). An option such as
`--round-timeout` can also be set as the variable `FAIRDRAW_ROUND_TIMEOUT`.
"""


def page():
    commands = dict(_leaves(get_command(app)))
    shared, panels = {}, {}
    for name, command in commands.items():
        # Before the layout, which moves a few options out of their panels.
        panels[name] = {option: option.rich_help_panel for option in command.params}
        lay_out(command, command.context_class(command))
        for option, panel in panels[name].items():
            if panel:
                shared.setdefault(panel, []).append(_row(option))
    # An option stands once, under its panel, if several commands have it in the same words.
    shared = {
        panel: [row for row, count in Counter(rows).items() if count > 1]
        for panel, rows in shared.items()
    }
    shared = {panel: rows for panel, rows in shared.items() if rows}
    index = [
        f"| [`{name}`](#{_anchor(name)}) | {_cell(command.help.partition(chr(10))[0])} |"
        for name, command in commands.items()
    ]
    parts = [_OPENING, _table("Command", "Does", index)]
    parts += [
        _section(name, command, set(panels[name].values()), shared)
        for name, command in commands.items()
    ]
    parts.append("## Shared options\n")
    for panel, rows in shared.items():
        parts += [f"### {panel}\n", _table("Option", "Meaning", rows)]
    return "\n".join(parts)


def _leaves(command, words=()):
    for word, inner in getattr(command, "commands", {}).items():
        yield from _leaves(inner, (*words, word))
    if not hasattr(command, "commands"):
        yield " ".join(words), command


def _section(name, command, panels, shared):
    elsewhere = {row for panel in panels for row in shared.get(panel, ())}
    own = [
        _row(option)
        for option in command.params
        if _row(option) not in elsewhere and not (option.hidden or option.opts[0] in _EVERYWHERE)
    ]
    text = "\n\n".join(filter(None, [command.help, command.epilog]))
    text = re.sub(r"\n*Example: ((?:.*\\\n)*.*)", r"\n\n```text\n\1\n```", text)
    parts = [f"## {name}\n", f"{text}\n", _table("Option", "Meaning", own)]
    if links := [f"[{panel}](#{_anchor(panel)})" for panel in shared if panel in panels]:
        parts.append(f"It also takes: {', '.join(links)}.\n")
    return "\n".join(parts)


def _row(parameter):
    if isinstance(parameter, TyperOption):
        name = " ".join([", ".join(parameter.opts), parameter.metavar or ""]).strip()
    else:
        name = parameter.metavar
    required = " Required." if parameter.required else ""
    return f"| `{_cell(name)}` | {_cell(parameter.help or '')}{required} |"


def _table(left, right, rows):
    return "\n".join([f"| {left} | {right} |", "|---|---|", *rows, ""]) if rows else ""


def _cell(text):
    return text.replace("|", "\\|")


def _anchor(heading):
    return re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-")


if __name__ == "__main__":
    PAGE.write_text(page(), "utf-8")
