"""`fairdraw log`"""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Annotated

import typer

from fairdraw.cli import shell
from fairdraw.cli.options.groups import grouped
from fairdraw.cli.options.remote import Credentials, KeyOption

if TYPE_CHECKING:
    from fairdraw.roles.reader import TranscriptReader
    from fairdraw_common.log.steps import DrawStep, Move
    from fairdraw_common.sampling.protocols.protocol import Protocol


@grouped
def log(
    source: Annotated[
        str,
        typer.Argument(metavar="SOURCE", help="An invitation, a transcript, or a run's folder."),
    ],
    credentials: Credentials,
    follow: Annotated[
        bool, typer.Option("--follow", "-f", help="Go on until the run is closed.")
    ] = False,
    sample: Annotated[
        int | None,
        typer.Option(metavar="K", min=1, help="Show this sample whole. The first is 1."),
    ] = None,
    run: Annotated[
        str | None, typer.Option(metavar="ID", help="Insist on this run id, or invitation.")
    ] = None,
    key: KeyOption = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print a JSON document a line.")] = False,
) -> None:
    """Check a transcript, and print what happened in each round.

    Example: fairdraw log "$INVITATION" --follow
    """
    from fairdraw.roles.reader import open_transcript

    with open_transcript(
        source, run, follow=follow, token=credentials.token(), key=key, ca_file=credentials.ca_file
    ) as reader:
        if sample is None:
            _print_rounds(reader, as_json=as_json)
        else:
            _print_sample(reader, sample, as_json=as_json)


def _print_rounds(reader: "TranscriptReader", *, as_json: bool) -> None:
    from fairdraw_common.names import printable

    for event in reader.events():
        line = f"round {event.round}  {event.kind:<6}  {event.text}"
        print(event.model_dump_json() if as_json else printable(line), flush=True)
    if not reader.chain.machine.closed:
        shell.tell(
            "There is no closing block: the run is still open, or this copy is cut short. With an "
            "invitation, --follow waits for the rest."
        )


def _print_sample(reader: "TranscriptReader", sample: int, *, as_json: bool) -> None:
    from fairdraw_common.names import printable

    steps, protocol = reader.steps_of(sample - 1), reader.chain.machine.sampler.protocol
    if as_json:
        print(*(step.model_dump_json() for step in steps), sep="\n")
        return
    lines = [f"Each player commits to {protocol.secret}. {protocol.combining}"]
    for step in steps:
        lines += ["", *_step_lines(step, protocol)]
    lines += ["", _result(sample, steps[-1].order)]
    if any(move.preimage for step in steps for move in step.moves):
        lines.append("To check a commitment: echo HASHED | xxd -r -p | sha256sum")
    print(printable("\n".join(lines)))


def _step_lines(step: "DrawStep", protocol: "Protocol") -> list[str]:
    lines = [f"Rounds {step.round} and {step.round + 1}"]
    for move in step.moves:
        lines += _move_lines(move, protocol)
    if step.withholding:
        lines.append(f"  {step.withholding}.")
    if step.withholding and step.would_have:
        lines.append(f"  Had all opened: {', '.join(step.would_have)}")
    if step.order:
        lines.append(f"  Placed so far: {', '.join(step.order)}")
    return lines


def _move_lines(move: "Move", protocol: "Protocol") -> list[str]:
    value = None
    if move.value is not None:
        is_hex = protocol.notation == "hex"
        value = bytes(move.value).hex() if is_hex else " ".join(map(str, move.value))
    conduct = f"{move.conduct} ({move.why})" if move.why else move.conduct
    if move.why == "wrong hash" and move.nonce:
        conduct += ": it posted its opening with every bit flipped, which shows what it hid"
    facts = {
        "commitment": move.commitment,
        "value": value,
        "nonce": move.nonce,
        "hashed": move.preimage,
    }
    return [
        f"  {move.player} {conduct}",
        *(f"    {name:<11}{fact}" for name, fact in facts.items() if fact),
    ]


def _result(sample: int, order: Sequence[str]) -> str:
    if not order:
        return "This run draws no orders. Its coalitions follow from the hash of these openings."
    return f"Sample {sample:,} is the order {', '.join(order)}."
