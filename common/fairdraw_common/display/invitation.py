"""A run's state, and what an invited party is to do, in words for a terminal, page or email."""

from collections.abc import Iterator
from datetime import UTC, datetime
from decimal import Decimal

from fairdraw_common.api.rest import RunStatus
from fairdraw_common.names import listed

_MOST_NAMES = 30
_STEPS = {"start": "to join", "commit": "to commit", "open": "to open"}
_BASES = {"computed": "computed", "attested": "on the custodian's values", "shown": "only shown"}


def date(moment: datetime) -> str:
    return f"{moment.astimezone(UTC):%a %d %b %Y, %H:%M:%S} UTC"


def what_it_is(status: RunStatus) -> str:
    shared = "a gain or a cost"
    if status.pot:
        shared = f"{Decimal(status.pot):,f} {status.currency or ''}".rstrip()
    label = f' for "{status.label}"' if status.label else ""
    return (
        f"{listed(status.players, _MOST_NAMES)} are sharing out {shared}{label}. The shares are "
        "worked out from a random draw, which all make together so that nobody can steer it."
    )


def what_to_do(status: RunStatus, invitation: str) -> Iterator[str]:
    own = "--data YOUR-DATA.csv" if status.custodian else "--game YOUR-COPY"
    once = " --once" if status.asynchronous else ""
    yield f"With fairdraw installed: fairdraw play {invitation} --key YOUR.key {own}{once}"
    if status.asynchronous:
        yield "Or open the party's page in which you made your key, and paste the invitation there."
        yield "Expect three short visits: to commit, to open, and to collect. Each names the next."
    else:
        yield "Everyone must be online together, so leave it running until it shows the result."


def state_of(status: RunStatus) -> Iterator[str]:
    if status.state == "halted":
        yield "The ledger cannot store blocks. The run goes on once its operator restarts it."
    elif status.state == "closed":
        yield from _after_the_close(status)
    elif status.waiting_for:
        awaited = f"{listed(status.waiting_for, _MOST_NAMES)} {_STEPS[status.phase]}"
        yield f"Waiting for {awaited}{_until(status)}."


def _until(status: RunStatus) -> str:
    if status.deadline:
        return f", until {date(status.deadline)}"
    if status.paused:
        return ". The run is paused, and no deadline runs, until a player is there"
    first = "once most have committed" if status.round == 1 else "with the first of them"
    return f". The deadline is set {first}"


def _after_the_close(status: RunStatus) -> Iterator[str]:
    if status.custodian and status.samples and not status.attested:
        yield f"The draw is over. Waiting for the custodian {status.custodian} to attest."
        return
    yield "The draw is over."
    if not status.receipts:
        return
    signers: dict[tuple[str, str], list[str]] = {}
    for receipt in status.receipts:
        signers.setdefault((receipt.result, receipt.basis), []).append(receipt.name)
    for (result, basis), names in sorted(signers.items()):
        yield f"Signed the result {result[:12]}… ({_BASES[basis]}): {listed(names, _MOST_NAMES)}."
    if len({result for result, _ in signers}) > 1:
        yield "The parties have signed different results. `fairdraw compare` finds out why."
    signed = {receipt.name for receipt in status.receipts}
    if unsigned := [name for name in status.players if name not in signed]:
        yield f"No receipt yet from {listed(unsigned, _MOST_NAMES)}."
