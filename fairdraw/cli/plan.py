"""`fairdraw plan`"""

from dataclasses import asdict
from decimal import Decimal

from fairdraw.cli import display, shell
from fairdraw.cli.options.game import GameOptions
from fairdraw.cli.options.groups import grouped
from fairdraw.cli.options.terms import TermsOptions
from fairdraw.cli.options.utility import UtilityOptions


@grouped
def plan(
    source: GameOptions,
    terms: TermsOptions,
    utility: UtilityOptions,
    as_json: shell.JsonFlag = False,
) -> None:
    """Compare the protocols' samples, rounds and bytes for a game, before anything runs.

    Example: fairdraw plan examples/coauthors-100.json --rule known --budget 100
    """
    from fairdraw.terms.plan import choices, recommendation
    from fairdraw_common.terms.sizes import describe_bytes

    game = source.load(utility)
    found = choices(game, terms.options())
    advice = recommendation(game, found)
    if as_json:
        rows = [asdict(choice) for choice in found]
        shell.print_json({**rows[0], "choices": rows, "recommendation": advice})
        return
    headings = ("Protocol", "Bound", "Rule", "Samples", "Rounds", "Transcript", "Evaluations", "")
    table = display.table(*headings, text_columns=3)
    for choice in found:
        table.add_row(
            choice.protocol,
            choice.bound,
            choice.rule,
            _count(choice.samples),
            _count(choice.rounds),
            describe_bytes(choice.bytes),
            _count(choice.evaluations),
            "" if choice.allowed else "too large",
        )
    shell.console().print(table, "", advice, sep="\n")


def _count(count: int) -> str:
    return f"{count:,}" if count < 10**15 else f"{Decimal(count):.2e}"
