"""`fairdraw plan`"""

from dataclasses import asdict
from decimal import Decimal

from fairdraw.cli import display, shell
from fairdraw.cli.display import number
from fairdraw.cli.options.game import GameOptions
from fairdraw.cli.options.groups import grouped
from fairdraw.cli.options.terms import LocalTerms
from fairdraw.options.computing import Computing


@grouped
def plan(
    source: GameOptions,
    options: LocalTerms,
    computing: Computing,
    as_json: shell.JsonFlag = False,
) -> None:
    """Compare samples, rounds, bytes and evaluations for a game, before anything runs.

    Example: fairdraw plan examples/coauthors-100.json --rule known --budget 100
    """
    from fairdraw.terms import plan as planning
    from fairdraw_common.terms.sizes import describe_bytes

    planned = planning.plan(source.load(computing), options)
    if as_json:
        shell.print_json(asdict(planned.choices[0]) | asdict(planned))
        return
    headings = ("Protocol", "Bound", "Rule", "Samples", "Rounds", "Transcript", "Evaluations", "")
    table = display.table(*headings, text_columns=3)
    for row in planned.rows:
        by_orders = row["margin"] is None
        table.add_row(
            row["protocol"],
            row["bound"],
            row["rule"],
            _count(row["samples"]) if by_orders else "-",
            _count(row["rounds"]),
            describe_bytes(row["bytes"]),
            "≥ " * (not by_orders) + _count(row["evaluations"]),
            "too large" if not row["allowed"] else "" if by_orders else f"±{number(row['margin'])}",
        )
    shell.console().print(table, "", planned.recommendation, *planned.warnings, sep="\n")


def _count(count: int) -> str:
    return f"{count:,}" if count < 10**15 else f"{Decimal(count):.2e}"
