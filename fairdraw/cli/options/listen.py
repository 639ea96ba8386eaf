"""Where a service listens."""

from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

if TYPE_CHECKING:
    from fairdraw_server.http.hosting import Listen

PortOption = Annotated[
    int,
    typer.Option(metavar="N", min=0, max=65535, help="The port to listen on. 0 takes a free one."),
]


@dataclass(frozen=True)
class ListenOptions:
    """The flags of a service's address and certificate."""

    host: Annotated[str, typer.Option(metavar="ADDRESS", help="The address to listen on.")] = (
        "127.0.0.1"
    )
    tls_cert: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Serve TLS with this certificate (PEM).")
    ] = None
    tls_key: Annotated[
        Path | None, typer.Option(metavar="FILE", help="The certificate's private key (PEM).")
    ] = None

    def listen(self, port: int) -> "Listen":
        from fairdraw_server.http.hosting import Listen

        return Listen(self.host, port, self.tls_cert, self.tls_key)


def announce(url: str) -> None:
    """Print the line by which a script learns that the service is up, and where."""
    print(f"Listening on {url}", flush=True)
