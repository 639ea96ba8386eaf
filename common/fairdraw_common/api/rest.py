"""What the ledger says of its runs over REST. It is unsigned, and no guarantee rests on it."""

from datetime import datetime
from typing import Annotated, Literal

from pydantic import Field

from fairdraw_common.chain.blocks import Block, Phase
from fairdraw_common.encoding.models import Answer
from fairdraw_common.limits import MAX_RECEIPTS_A_PLAYER
from fairdraw_common.names import MAX_PLAYERS
from fairdraw_common.statements.receipt import Basis, Receipt

State = Literal["joining", "running", "closed", "halted"]


class LedgerInfo(Answer):
    """Which ledger this is."""

    key: str
    """The public key that terms must name."""


class SignedBy(Answer):
    """One receipt, in brief."""

    name: str
    result: str
    """The digest that it signs, as a report's `result` gives it."""
    basis: Basis


class RunStatus(Answer):
    """Where a run stands."""

    run: str
    state: State
    """`halted`: the ledger cannot store blocks, and goes on when it is started again."""
    paused: bool = False
    """No player is connected, or none answers. No round closes until one is back."""
    created: datetime
    protocol: str
    rule: str
    private: bool
    players: tuple[str, ...]
    joined: tuple[str, ...]
    """Who is connected now."""
    waiting_for: tuple[str, ...]
    round: int
    """The open round, which is also the number of blocks so far."""
    phase: Phase
    samples: int
    target: int
    """The samples at which the run could end, as things stand."""
    deadline: datetime | None = None
    """Until when the open round waits. Null while its clock stands still."""
    now: datetime | None = None
    """The ledger's clock, by which the deadline passes. Set while an asynchronous run is open."""
    committed: int | None = None
    """In an asynchronous run: how many have committed in the latest draw. Null in a list."""
    opened: int | None = None
    round_timeout_ms: int | None = None
    label: str | None = None
    pot: str | None = None
    currency: str | None = None
    asynchronous: bool = False
    custodian: str | None = None
    referee: str | None = None
    """Set if the players seal predictions."""
    closes: datetime | None = None
    """When the commitments close, if the terms fix that."""
    attested: bool = False
    """Whether the custodian has posted its values, or the referee its outcomes."""
    receipts: tuple[SignedBy, ...] | None = None
    """Null in a list of runs."""
    evaluator: str | None = None
    """Where the ledger's operator says that results are served."""


class RunPage(Answer):
    """Some of a ledger's runs."""

    runs: tuple[RunStatus, ...]
    """Newest first."""
    next: int | None
    """The `start` of the next page, if there is one."""


class BlockPage(Answer):
    """Some of a run's blocks."""

    blocks: tuple[Block, ...]
    next: int | None
    """The `start` to ask for next; null after the last block."""


class ReceiptList(Answer):
    """A run's receipts, in the order in which they came."""

    receipts: Annotated[tuple[Receipt, ...], Field(max_length=MAX_RECEIPTS_A_PLAYER * MAX_PLAYERS)]


class Problem(Answer):
    """What went wrong."""

    code: str = Field(description="Stable, for programs.", examples=["not-found"])
    message: str = Field(description="For people.", examples=["there is no such run"])


class Failure(Answer):
    """The body of every answer that is an error."""

    error: Problem
