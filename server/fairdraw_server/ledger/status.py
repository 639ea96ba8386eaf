"""Describes a run from what is stored of it, and from its conductor while it is open."""

import math
import time
from datetime import UTC, datetime

from fairdraw_common.api.rest import RunStatus, SignedBy
from fairdraw_server.ledger.archive import ArchivedRun
from fairdraw_server.ledger.conductor import Conductor
from fairdraw_server.ledger.statements import Statements


def stored_status(run: ArchivedRun, evaluator: str | None) -> RunStatus:
    """The status as far as the store knows it, which is all of it once the run is closed."""
    terms, parameters, stored = run.terms, run.terms.parameters, run.stored
    closed = stored.blocks is not None
    return RunStatus(
        run=run.id,
        state="closed" if closed else "joining",
        created=_moment(stored.created),
        protocol=parameters.protocol,
        rule=parameters.rule,
        private=parameters.private,
        players=terms.names,
        joined=(),
        waiting_for=(),
        round=stored.blocks or 0,
        phase="close" if closed else "start",
        samples=stored.samples or 0,
        target=(stored.samples or 0) if closed else parameters.samples,
        round_timeout_ms=parameters.round_timeout_ms,
        label=parameters.label,
        pot=parameters.pot,
        currency=parameters.currency,
        asynchronous=bool(parameters.asynchronous),
        custodian=terms.custodian.name if terms.custodian else None,
        referee=terms.referee.name if terms.referee else None,
        closes=_moment(parameters.closes) if parameters.closes else None,
        evaluator=evaluator,
    )


def with_open_round(status: RunStatus, conductor: Conductor) -> RunStatus:
    """Add who is there, who is awaited, and until when."""
    current, waiting, names = conductor.round, conductor.waiting, status.players
    state = "joining" if current.phase == "start" else "running"
    deadline = waiting.deadline and _moment(waiting.deadline)
    return status.model_copy(
        update={
            "state": "halted" if conductor.halted else state,
            "paused": waiting.paused,
            "deadline": deadline,
            "now": _moment(time.time()) if status.asynchronous else None,
            "joined": tuple(names[player] for player in sorted(conductor.links)),
            "waiting_for": tuple(names[player] for player in sorted(waiting.awaited)),
            "round": current.height,
            "phase": current.phase,
            "samples": current.samples,
            "target": current.target,
        }
    )


def with_turnout(status: RunStatus, turnout: tuple[int, int] | None) -> RunStatus:
    """Add how many have committed and opened, if that is known."""
    if turnout is None:
        return status
    return status.model_copy(update={"committed": turnout[0], "opened": turnout[1]})


def with_statements(
    status: RunStatus, run: ArchivedRun, statements: Statements, with_receipts: bool
) -> RunStatus:
    """Add what was signed after the close. It reads the store, and so blocks."""
    update: dict[str, object] = {"attested": statements.attestation(run) is not None}
    if with_receipts:
        update["receipts"] = tuple(
            SignedBy(
                name=status.players[receipt.player], result=receipt.result, basis=receipt.basis
            )
            for receipt in statements.receipts(run)
        )
    return status.model_copy(update=update)


def _moment(seconds: float) -> datetime:
    return datetime.fromtimestamp(math.floor(seconds), UTC)
