"""The message that an organiser pastes into an email to the parties."""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from fairdraw_common.api.rest import RunStatus


def letter(status: "RunStatus", invitation: str) -> str:
    from fairdraw_common.display import invitation as words

    return words.letter(status, invitation)
