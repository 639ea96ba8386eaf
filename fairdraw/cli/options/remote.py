"""The options of commands that talk to a ledger."""

from dataclasses import dataclass
from pathlib import Path
from typing import Annotated

import typer

DEFAULT_LEDGER = "http://127.0.0.1:8400"
DEFAULT_TOKEN_FILE = Path("operator.token")

InvitationArgument = Annotated[
    str,
    typer.Argument(
        metavar="INVITATION", envvar="FAIRDRAW_INVITATION", help="As `fairdraw create` printed it."
    ),
]
RunArgument = Annotated[
    str,
    typer.Argument(
        metavar="INVITATION|ID",
        envvar="FAIRDRAW_INVITATION",
        help="The run, or its id on --ledger.",
    ),
]
LedgerOption = Annotated[str, typer.Option(metavar="URL", help="The ledger's address.")]
CaFileOption = Annotated[
    Path | None,
    typer.Option(metavar="FILE", help="Trust these TLS certificates in place of the system's."),
]
KeyOption = Annotated[
    Path | None, typer.Option(metavar="FILE", help="Your private key, to read a private run.")
]


@dataclass(frozen=True)
class Credentials:
    """The flags that say who calls, and whom it trusts."""

    token_file: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE", help="A file with the operator's token. Or set FAIRDRAW_TOKEN."
        ),
    ] = None
    ca_file: CaFileOption = None

    def token(self, *, required: bool = False) -> str | None:
        """The operator's token. It is never a flag's value, which other users could read."""
        import os

        from fairdraw_common.errors import BadInput

        if self.token_file is None and (token := os.environ.get("FAIRDRAW_TOKEN", "").strip()):
            return token
        if self.token_file is None and not required:
            return None
        path = self.token_file or DEFAULT_TOKEN_FILE
        try:
            return path.read_text("utf-8-sig", errors="replace").strip()
        except OSError as error:
            raise BadInput(
                f"cannot read the operator's token from {path}: {error.strerror}. The ledger "
                "writes it at first start; give --token-file or set FAIRDRAW_TOKEN"
            ) from None
