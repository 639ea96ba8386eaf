"""What the ledger says of the statements beside a run's chain."""

from typing import Annotated

from pydantic import Field

from fairdraw_common.encoding.models import Answer
from fairdraw_common.limits import MAX_RECEIPTS_A_PLAYER
from fairdraw_common.names import MAX_PLAYERS
from fairdraw_common.statements.receipt import Receipt


class ReceiptList(Answer):
    """A run's receipts, in the order in which they came."""

    receipts: Annotated[tuple[Receipt, ...], Field(max_length=MAX_RECEIPTS_A_PLAYER * MAX_PLAYERS)]
