"""Peak memory of fresh processes that serve and verify a transcript, and one ten times as large."""

from pathlib import Path

from benchmarks.memory import peak_megabytes, peaks_of_children
from fairdraw_common.terms.sizes import describe_bytes
from tests.support.memory import example
from tests.support.network import EvaluatorService, LedgerService, NetworkRun, cli

USUAL_SAMPLES = 47_932
"""What the default terms take in this game."""
MOST_GROWTH = 1.25


def trial(folder: Path) -> str:
    (usual_size, usual), (large_size, large) = (
        _measure(folder, samples) for samples in (USUAL_SAMPLES, 10 * USUAL_SAMPLES)
    )
    result = f"{usual_size} and {large_size}. Peak MB: " + ", ".join(
        f"{role} {usual[role]:.0f} and {large[role]:.0f}" for role in usual
    )
    assert all(large[role] < MOST_GROWTH * usual[role] for role in usual), result
    return result


def _measure(folder: Path, samples: int) -> tuple[str, dict[str, float]]:
    with LedgerService(folder) as ledger:
        run = NetworkRun(ledger, example("coauthors-14.json"), samples=samples, batch=479).play()
    with ledger, EvaluatorService(folder, ledger) as evaluator:
        size = sum(map(len, ledger.rest.transcript(run.terms.run)))
        assert evaluator.get(f"{run.invitation.path}/allocation").json()["samples"] == samples
        with peaks_of_children() as peaks:
            cli("verify", run.invitation, "--json")
        return describe_bytes(size), {
            "ledger": peak_megabytes(ledger.process.pid),
            "evaluator": peak_megabytes(evaluator.process.pid),
            "verify": peaks["--json"],
        }
