"""A run's state, and what an invited party is to do, in words for a terminal, page or email.

All three speak of the same three steps as the party's page does: commit, open, and the result.
"""

from collections.abc import Iterator
from datetime import UTC, datetime, timedelta
from decimal import Decimal
from typing import NamedTuple

from fairdraw_common.api.rest import RunStatus
from fairdraw_common.names import listed
from fairdraw_common.results.estimators import estimator_of_rule
from fairdraw_common.sampling.protocols import PROTOCOLS
from fairdraw_common.sampling.rules import RULES
from fairdraw_common.statements.receipt import DISPUTED

_MOST_NAMES = 30
_AWAITED_TO = {"start": "to join", "commit": "to commit", "open": "to open"}
_BASES = {"computed": "computed", "attested": "on the custodian's values", "shown": "only shown"}


class Turnout(NamedTuple):
    """How many parties have taken one step."""

    step: str
    parties: int
    deed: str
    """What they have done, such as "committed"."""
    is_current: bool


def date(moment: datetime) -> str:
    """A time as every party is told it: in UTC, so that all read the same."""
    return f"{moment.astimezone(UTC):%a %d %b %Y, %H:%M:%S} UTC"


def letter(status: RunStatus, invitation: str) -> str:
    """The message that an organiser pastes into an email to the parties."""
    steps = [*in_a_browser(status, "the invitation")]
    steps += [f"With fairdraw installed: {play_command(status, invitation)}", *schedule(status)]
    paragraphs = (
        "To send to every party:",
        what_it_is(status),
        f"Your invitation: {invitation}",
        "\n".join((*steps, *state_of(status))),
    )
    return "\n\n".join(paragraphs)


def what_it_is(status: RunStatus) -> str:
    """Who shares what, and how, in a paragraph."""
    shared = "a gain or a cost"
    if status.pot:
        shared = f"{Decimal(status.pot):,f} {status.currency or ''}".rstrip()
    label = f' for "{status.label}"' if status.label else ""
    how = (
        "The shares are worked out from a random draw, which all make together so that nobody can "
        "steer it."
    )
    if status.referee:
        how = (
            "Each is paid for what its predictions add to the others'. Nobody sees any prediction "
            f"until the commitments have closed, and then {status.referee} gives the outcomes."
        )
    return f"{listed(status.players, _MOST_NAMES)} are sharing out {shared}{label}. {how}"


def in_a_browser(status: RunStatus, invitation: str) -> Iterator[str]:
    """How to take part with nothing installed, if the party's page plays this protocol."""
    if _draws_one_seed(status):
        yield (
            "In a browser: open the party's page (party.html) in which you made your key, and "
            f"paste {invitation} there."
        )
        if status.referee and status.phase != "open":
            yield "It gives you the questions to fill in, and takes your file of predictions."


def play_command(status: RunStatus, invitation: str) -> str:
    """The command by which a party takes part, with capitals for what it must fill in."""
    own = "--game YOUR-COPY"
    if status.custodian:
        own = "--data YOUR-DATA.csv"
    elif status.referee:
        own = "--predictions YOUR-PREDICTIONS.csv"
    once = " --once" if status.asynchronous else ""
    return f"fairdraw play {invitation} --key YOUR.key {own}{once}"


def schedule(status: RunStatus) -> Iterator[str]:
    """When a party must be there."""
    if not status.asynchronous:
        yield "Everyone must be online together, so leave it running until it shows the result."
    elif status.phase == "open":
        yield (
            "The commitments have closed. If you committed and have not opened, do so now, in the "
            "way that you committed."
        )
    elif window := opening_window(status):
        yield (
            f"It takes three short visits at most. Commit by {date(window[0])}. Come back to open "
            f"after that, and by {date(window[1])}. Collect the result at any later time."
        )
    else:
        yield "Expect three short visits: to commit, to open, and to collect. Each names the next."
    if status.referee:
        yield "A party that does not both commit and open in time gets nothing."


def opening_window(status: RunStatus) -> tuple[datetime, datetime] | None:
    """When the commitments close, and until when the openings are then sure to be taken.

    None unless the run is taking commitments under a protocol that fixes both dates in advance.
    """
    protocol = PROTOCOLS.get(status.protocol)
    is_fixed = status.asynchronous and protocol is not None and protocol.always_covers_all
    closes = status.closes or status.deadline
    if not (is_fixed and closes and status.round_timeout_ms and status.round <= 1):
        return None
    return closes, closes + timedelta(milliseconds=status.round_timeout_ms)


def turnout(status: RunStatus) -> list[Turnout]:
    """How many have taken each step, where the ledger counts them."""
    if status.committed is None or status.opened is None:
        return []
    signed = len({receipt.name for receipt in status.receipts or () if receipt.result != DISPUTED})
    return [
        Turnout("Commit", status.committed, "committed", status.phase in ("start", "commit")),
        Turnout("Open", status.opened, "opened", status.phase == "open"),
        Turnout("Result", signed, "signed", status.phase == "close"),
    ]


def counts_samples(status: RunStatus) -> bool:
    """Whether the run's samples measure its progress. False for a later release's rule too."""
    return status.rule in RULES and estimator_of_rule(status.rule).draws_orders


def awaited_attester(status: RunStatus) -> str | None:
    """Whose statement a closed run still needs, and for what. None if it needs none."""
    if status.attested or not status.samples:
        return None
    if status.referee:
        return f"the referee {status.referee} to give the outcomes"
    return f"the custodian {status.custodian} to attest" if status.custodian else None


def unsigned_by(status: RunStatus) -> list[str]:
    """The players from whom the ledger has no receipt."""
    signed = {receipt.name for receipt in status.receipts or ()}
    return [name for name in status.players if name not in signed]


def state_of(status: RunStatus) -> Iterator[str]:
    """Who is awaited and until when or, after the close, who has signed."""
    if status.state == "halted":
        yield "The ledger cannot store blocks. The run goes on once its operator restarts it."
    elif status.state == "closed":
        yield from _after_the_close(status)
    elif status.waiting_for:
        awaited = f"{listed(status.waiting_for, _MOST_NAMES)} {_AWAITED_TO[status.phase]}"
        yield f"Waiting for {awaited}{_until(status)}."


def _draws_one_seed(status: RunStatus) -> bool:
    protocol = PROTOCOLS.get(status.protocol)
    return protocol is not None and protocol.samples_are_untouched


def _until(status: RunStatus) -> str:
    if status.deadline:
        return f", until {date(status.deadline)}"
    if status.paused:
        return ". The run is paused, and no deadline runs, until a player is there"
    first = "once most have committed" if status.round == 1 else "with the first of them"
    return f". The deadline is set {first}"


def _after_the_close(status: RunStatus) -> Iterator[str]:
    if attester := awaited_attester(status):
        yield f"The draw is over. Waiting for {attester}."
        return
    yield "The draw is over."
    if not status.receipts:
        return
    signers: dict[tuple[str, str], list[str]] = {}
    for receipt in status.receipts:
        if receipt.result == DISPUTED:
            yield f"{receipt.name} disputes the custodian's values. Do not pay on them."
        else:
            signers.setdefault((receipt.result, receipt.basis), []).append(receipt.name)
    for (result, basis), names in sorted(signers.items()):
        yield f"Signed the result {result[:12]}… ({_BASES[basis]}): {listed(names, _MOST_NAMES)}."
    if len({result for result, _ in signers}) > 1:
        yield "The parties have signed different results. `fairdraw compare` finds out why."
    if unsigned := unsigned_by(status):
        yield f"No receipt yet from {listed(unsigned, _MOST_NAMES)}."
