"""The message that an organiser pastes into an email to the parties."""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from fairdraw_common.api.rest import RunStatus


def letter(status: "RunStatus", invitation: str) -> str:
    from fairdraw_common.display.invitation import state_of, what_it_is, what_to_do

    steps = "\n".join((*what_to_do(status, invitation), *state_of(status)))
    paragraphs = (what_it_is(status), f"Your invitation: {invitation}", steps)
    return "\n\n".join(("To send to every party:", *paragraphs))
