"""What every command shares: the terminal, progress, JSON output and exit statuses.

Results go to standard output, everything else to standard error. Users' text is never markup.
"""

import io
import json
import os
import signal
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import TYPE_CHECKING, Annotated

import typer

from fairdraw_common.errors import BadInput, FairdrawError, InvalidTranscript, LedgerFault, MoreToDo
from fairdraw_common.progress import Progress, no_progress

if TYPE_CHECKING:
    from rich.console import Console

EXIT_INCOMPLETE = 1
EXIT_BAD_INPUT = 2
EXIT_INVALID = 3
EXIT_MORE_TO_DO = 4

JsonFlag = Annotated[bool, typer.Option("--json", help="Print one JSON document and nothing else.")]


def run_to_exit(command: Callable[[], object]) -> None:
    """Turn whatever ends the command into a message and an exit status."""
    signal.signal(signal.SIGTERM, _interrupt_once)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            # Redirected on Windows, these are in a code page that lacks our Γ and most names.
            stream.reconfigure(
                encoding=None if stream.isatty() else "utf-8", errors="backslashreplace"
            )
    try:
        try:
            command()
        finally:
            sys.stdout.flush()
    except OSError as error:
        # Python would try to flush the same output again on its way out.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        with suppress(OSError):
            tell(f"error: {error.filename or 'cannot write the output'}: {error.strerror or error}")
        sys.exit(EXIT_BAD_INPUT)
    except MoreToDo as visit:
        tell(str(visit))
        sys.exit(EXIT_MORE_TO_DO)
    except FairdrawError as error:
        tell(f"error: {error.worded(as_flag)}")
        if isinstance(error, BadInput):
            sys.exit(EXIT_BAD_INPUT)
        invalid = isinstance(error, InvalidTranscript | LedgerFault)
        sys.exit(EXIT_INVALID if invalid else EXIT_INCOMPLETE)


def _interrupt_once(number: int, frame: object) -> None:
    """Tidy up as for Ctrl-C, and then ignore the signal, since `timeout` sends it twice."""
    signal.signal(number, lambda number, frame: None)
    raise KeyboardInterrupt


def console(*, stderr: bool = False) -> "Console":
    """A console that prints users' text as it is."""
    from rich.console import Console

    # Piped output is not folded to fit a window that is not there.
    width = None if (sys.stderr if stderr else sys.stdout).isatty() else 10_000
    return Console(stderr=stderr, width=width, markup=False, highlight=False, emoji=False)


def as_flag(name: str, value: str) -> str:
    """An option that an error speaks of, as it is typed here: `Attack.rate` is --attack-rate."""
    name = name.replace("asynchronous", "async")
    return f"--{name.lower().replace('.', '-').replace('_', '-')} {value}".rstrip()


def tell(message: str) -> None:
    """Say something to the user that is not the result."""
    from fairdraw_common.names import printable

    print(printable(message), file=sys.stderr, flush=True)


def print_json(document: object) -> None:
    """Print the result as one JSON document."""
    print(json.dumps(document, indent=2, allow_nan=False), flush=True)


@contextmanager
def progress_bar() -> Iterator[Progress]:
    """Show progress as a bar on standard error, if that is a terminal."""
    if not sys.stderr.isatty():
        yield no_progress
        return
    from rich import progress

    bar = progress.Progress(
        progress.TextColumn("{task.description}", markup=False),
        progress.BarColumn(),
        progress.TaskProgressColumn(),
        progress.TimeElapsedColumn(),
        console=console(stderr=True),
        transient=True,
    )
    task: progress.TaskID | None = None
    had_total = False

    def update(stage: str, done: int, total: int) -> None:
        nonlocal task, had_total
        if task is None:
            bar.start()  # Only now, so that a question can be asked before the first news.
        elif had_total and not total:
            bar.remove_task(task)  # A task of Rich's cannot forget its total.
            task = None
        if task is None:
            task = bar.add_task(stage, total=total or None)
        had_total = total > 0
        bar.update(task, description=stage, completed=done, total=total or None)

    try:
        yield update
    finally:
        if task is not None:
            bar.stop()
