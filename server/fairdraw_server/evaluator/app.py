"""The evaluator's routes."""

from collections.abc import Callable
from contextlib import nullcontext
from pathlib import Path

import httpx
from prometheus_client import CollectorRegistry

from fairdraw_common.report import Report
from fairdraw_common.verifier import Evaluating, verify
from fairdraw_server.hosting import Listen, host
from fairdraw_server.service import RunId, Token, new_service


def serve(
    ledger_url: str,
    listen: Listen,
    on_ready: Callable[[str], None],
    *,
    ca_file: Path | None = None,
    evaluating: Evaluating = nullcontext,
) -> None:
    app = new_service("fairdraw evaluator", "Serves verified allocations.", CollectorRegistry())

    @app.get("/v1/runs/{id}/allocation")
    def allocation(run_id: RunId, token: Token) -> Report:
        url = f"{ledger_url}/v1/runs/{run_id}/transcript"
        headers = {"authorization": f"Bearer {token}"} if token else {}
        with httpx.stream("GET", url, headers=headers, trust_env=False) as response:
            return verify(response.iter_bytes(), run=bytes.fromhex(run_id), evaluating=evaluating)

    host(app, listen, on_ready)
