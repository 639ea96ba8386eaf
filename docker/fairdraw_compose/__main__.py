"""`python -m fairdraw_compose ROLE ARGUMENTS`: what each container but the ledger's starts with."""

import os
import sys
from pathlib import Path

from fairdraw.cli import app, shell
from fairdraw_common.errors import BadInput
from fairdraw_compose import organiser, relay, story
from fairdraw_compose.seat import EXAMPLES, Seat

_OWN_SEAT = Seat(Path("/data/latest"))


def main(role: str, arguments: list[str]) -> None:
    """Play the container's role. Any role that is not named here is a command run from its seat."""
    if os.environ["FOLDER"]:
        os.chdir("/folder")
    elif role != "cli":
        os.chdir(EXAMPLES)
    if role != "evaluator":
        relay.start(os.environ["LEDGER_URL"], ("ledger", 8400))
    os.environ["FAIRDRAW_LEDGER"] = os.environ["LEDGER_URL"]
    match role:
        case "cli":
            app(arguments or ["--help"], prog_name="fairdraw")
        case "evaluator":
            app([role, *arguments], prog_name="fairdraw")
        case "setup" | "create":
            organiser.app([role, *arguments], prog_name="docker compose run")
        case "story":
            story.tell(_OWN_SEAT)
        case _ if _OWN_SEAT.is_empty:
            shell.tell("This seat is empty in this run.")
        case _:
            sys.exit(_OWN_SEAT.run(role, arguments))


def _explaining_permissions() -> None:
    try:
        main(sys.argv[1], sys.argv[2:])
    except PermissionError as error:
        raise BadInput(
            f"user {os.getuid()} may not use {error.filename} in the container. To have it run "
            'as you: export OWNER="$(id -u):$(id -g)", or under rootless Docker or Podman, where '
            "you are user 0 inside: export OWNER=0:0"
        ) from None


if __name__ == "__main__":
    shell.run_to_exit(_explaining_permissions)
