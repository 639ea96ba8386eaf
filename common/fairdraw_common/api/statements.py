"""To be deleted."""

from fairdraw_common.api.rest import ReceiptList as ReceiptList
