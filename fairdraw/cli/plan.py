"""`fairdraw plan`"""

from collections.abc import Mapping
from dataclasses import asdict
from decimal import Decimal
from typing import TYPE_CHECKING, Any

from fairdraw.cli import display, shell
from fairdraw.cli.command import leading
from fairdraw.cli.options.game import GameOptions
from fairdraw.cli.options.groups import grouped
from fairdraw.cli.options.terms import LocalTerms
from fairdraw.options.computing import Computing
from fairdraw_common.results.numbers import counted, number

if TYPE_CHECKING:
    from fairdraw.terms.plan import Plan

_HEADINGS = ("Protocol", "Bound", "Rule", "Samples", "Rounds", "Transcript", "Evaluations", "")
_SECONDS = {"year": 365 * 86400, "day": 86400, "hour": 3600, "minute": 60, "second": 1}


@leading("pot", "within", "protocol", "config")
@grouped
def plan(
    source: GameOptions,
    options: LocalTerms,
    computing: Computing,
    as_json: shell.JsonFlag = False,
) -> None:
    """Say what a run would cost under each protocol, and which to take. Nothing is drawn.

    Example: fairdraw plan data/ --test test.csv --target price --model ridge --pot 10000.00
    --protocol binding --within 1%

    Example: fairdraw plan game.json --rule known --budget 100
    """
    from fairdraw.terms import plan as planning

    planned = planning.plan(source.load(computing), options)
    if as_json:
        shell.print_json(asdict(planned.choices[0]) | asdict(planned))
        return
    table = display.table(*_HEADINGS, text_columns=3)
    for row in planned.rows:
        table.add_row(*_cells(row))
        if unclean := row["unclean_evaluations"]:
            table.add_row(*_cells({**row, "rule": "if one withholds", "evaluations": unclean}))
    lines = (*_time(planned, computing), planned.recommendation, *planned.warnings)
    shell.console().print(table, "", *lines, sep="\n")


def _cells(row: Mapping[str, Any]) -> list[str]:
    from fairdraw_common.terms.sizes import describe_bytes

    if row["margin"] is None:
        samples, evaluations, remark = _count(row["samples"]), _count(row["evaluations"]), ""
    else:
        samples, evaluations = "-", f"≥ {_count(row['evaluations'])}"
        remark = f"±{number(row['margin'])}"
    size = [_count(row["rounds"]), describe_bytes(row["bytes"])]
    remark = remark if row["allowed"] else "too large"
    return [row["protocol"], row["bound"], row["rule"], samples, *size, evaluations, remark]


def _count(count: int) -> str:
    return f"{count:,}" if count < 10**15 else f"{Decimal(count):.2e}"


def _time(planned: "Plan", computing: Computing) -> list[str]:
    """A line on how long a costly game's values will take, if they could be timed."""
    from fairdraw.processes import cores

    if planned.seconds_per_evaluation is None or planned.expected_seconds is None:
        return []
    jobs = min(computing.get("jobs", 1) or cores(), cores())
    return [
        f"A coalition takes {_roughly(planned.seconds_per_evaluation)} to value here, so expect "
        f"this run's values to take {_roughly(planned.expected_seconds / jobs)} on "
        f"{counted(jobs, 'core')}."
    ]


def _roughly(seconds: float) -> str:
    for unit, length in _SECONDS.items():
        if seconds >= 2 * length:
            return f"about {_count(round(seconds / length))} {unit}s"
    return f"about {float(f'{1000 * seconds:.2g}'):,g} ms"
