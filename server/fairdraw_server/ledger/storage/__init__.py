"""Where the ledger keeps its blocks: one file a database."""

from pathlib import Path

from fairdraw_common.errors import BadInput, needs_extra, option
from fairdraw_server.ledger.storage.sqlite import SqliteStore
from fairdraw_server.ledger.storage.store import Store


def open_store(url: str) -> Store:
    """Open `postgresql://…`, `sqlite:///relative.db`, `sqlite:////absolute.db`, or a bare path."""
    if url.startswith(("postgresql://", "postgres://")):
        with needs_extra("postgres", "a PostgreSQL database"):
            from fairdraw_server.ledger.storage.postgres import PostgresStore
        return PostgresStore(url)
    if url.startswith("sqlite:///") or "://" not in url:
        return SqliteStore(Path(url.removeprefix("sqlite:///")))
    raise BadInput(f"{option('db')} must be a path, sqlite:///PATH or postgresql://…")
