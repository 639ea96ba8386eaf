"""Checks a transcript from first line to last, and works out the report from it alone.

The obligations, numbered as in docs/protocol.md:

 1. The terms are well formed and sound, and are those of the run that the caller names.
 2. The game matches its digest and its roster, and suits the terms.
 3-7. Each block is next in line, signed, chained, in turn, and holds only signed entries (`Chain`).
 8. Openings are checked against commitments, and give the samples (`Machine`).
 9. A closing block ends the transcript.
 10. Whether the rule was met, the shares and the certificates are worked out afresh.

The game's values come from one `ValueSource`, which `choose_source` picks from what is at hand.
"""

from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass

from fairdraw_common.chain.blocks import Block
from fairdraw_common.chain.evidence import Evidence, LedgerConvicted
from fairdraw_common.chain.gate import Chain, VerifiedBlock
from fairdraw_common.chain.transcript import Header, lines_of
from fairdraw_common.errors import BadInput, InvalidTranscript, LedgerFault, Malformed
from fairdraw_common.games.game import Game
from fairdraw_common.games.kinds.costly import is_costly
from fairdraw_common.progress import Progress, no_progress
from fairdraw_common.results.attendance import Attendance
from fairdraw_common.results.build_report import build_report
from fairdraw_common.results.estimators import estimator_for
from fairdraw_common.results.estimators.estimator import Estimator
from fairdraw_common.results.history import History, Withholdings
from fairdraw_common.results.report import Report
from fairdraw_common.sampling.protocols.batch import Batch
from fairdraw_common.terms.terms import Terms, check_values
from fairdraw_common.values import choose_source
from fairdraw_common.values.provenance import Provenance
from fairdraw_common.values.source import AtHand, ValueSource, in_roster_order

Watcher = Callable[[Chain], None]
"""Is shown the chain before the first batch and after each one."""

_FIRST_LINE = "line 1 (the terms, before block 0)"


def _unwatched(chain: Chain) -> None:
    pass


@dataclass(frozen=True)
class Result:
    """The report and the history that follow from a verified transcript."""

    report: Report
    history: History


@dataclass(frozen=True)
class OwnResult(Result):
    """A result that was worked out here, with what a receipt for it needs."""

    terms: Terms
    values: str | None
    """The digest of a costly game's values, or of a referee's outcomes, where it is known."""
    costly: bool


class Verification:
    """Checks one block at a time, and hands the randomness that it finds to the estimator."""

    def __init__(self, terms: Terms, game: Game | None = None) -> None:
        """Start before block 0. Without a `game`, batches are held until `estimate_with`."""
        self.chain = Chain(terms)
        self.last_step: VerifiedBlock | None = None
        """The latest block that ended a step, with its openings."""
        self._withholdings = Withholdings(terms.names)
        self._attendance = Attendance(terms)
        self._held: list[Batch] = []
        self._estimator: Estimator | None = None
        if game is not None:
            self.estimate_with(game)

    def estimate_with(self, game: Game, progress: Progress = no_progress) -> None:
        """Start the estimator on this game, which may lack some players of the roster."""
        chain, terms = self.chain, self.chain.terms
        game = in_roster_order(game, terms)
        self._estimator = estimator_for(game, chain.machine.sampler, progress, terms.pinned_values)
        while self._held:
            self._estimator.add(self._held.pop(0))

    def add(self, line: bytes) -> VerifiedBlock:
        """Check the next block, and take note of what it holds."""
        verified = verified_block(self.chain, line)
        self._attendance.add(verified)
        if verified.openings:
            self.last_step = verified
        if batch := verified.finished:
            self._withholdings.add(batch)
            if self._estimator:
                self._estimator.add(batch)
            else:
                self._held.append(batch)
        return verified

    def add_all(self, lines: Iterator[bytes], between_batches: Watcher = _unwatched) -> None:
        """Steps 3 to 9: check every remaining block, the last of which must close the run."""
        machine = self.chain.machine
        while line := _next_line(lines, f"block {machine.height}"):
            if self.add(line).finished or machine.height == 1:
                between_batches(self.chain)
        if not machine.closed:
            raise InvalidTranscript(
                f"block {machine.height}: it is missing. The transcript has no closing block, so "
                "it is truncated or the run has not ended"
            )

    def result(self, source: ValueSource | None = None) -> OwnResult:
        """Step 10: work out the status, the shares and the certificates of the closed run.

        `source` gave the game its values, unless the game has its own.
        """
        chain, estimator = self.chain, self._estimator
        assert chain.machine.closed, "every block has been added"
        assert estimator, "the game has been given"
        estimate, game = estimator.estimate(), estimator.game
        provenance = source.conclude(estimate.guess) if source else Provenance()
        report = build_report(
            chain,
            game,
            estimate,
            estimator.conduct,
            self._attendance,
            provenance=provenance,
        )
        lane_name = chain.machine.sampler.protocol.lane_name
        history = self._withholdings.history(estimate.convergence, lane_name)
        return OwnResult(report, history, chain.terms, provenance.digest, is_costly(game))


def read_header(line: bytes, run: bytes | None = None) -> tuple[Header, Game]:
    """Steps 1 and 2: the terms are sound and are those of `run`, and the game suits them."""
    try:
        header = Header.decode(line)
        _pin(header.terms, run)
        return header, header.checked_game()
    except BadInput as error:
        _weigh_if_evidence(line, run)
        raise InvalidTranscript(
            f"{_FIRST_LINE}: {_not_json_lines(line) or error.template}"
        ) from None


def verified_block(chain: Chain, line: bytes) -> VerifiedBlock:
    """Steps 3 to 8: the block is the next one, and everything in it is signed and in turn."""
    try:
        return chain.verify(Block.decode(line))
    except Malformed as error:
        raise InvalidTranscript(f"block {chain.machine.height}: {error}") from None
    except LedgerFault as fault:
        raise InvalidTranscript(fault) from None


def verify_transcript(
    chunks: Iterable[bytes],
    *,
    run: bytes | None = None,
    at_hand: AtHand | None = None,
    progress: Progress = no_progress,
    between_batches: Watcher = _unwatched,
) -> OwnResult:
    """Check a whole transcript, and return its result.

    Raises `InvalidTranscript` for a bad transcript, and `LedgerConvicted` for good evidence.
    """
    lines = lines_of(chunks)
    header, stored = read_header(_next_line(lines, _FIRST_LINE) or b"", run)
    source = choose_source(header.terms, stored, at_hand or AtHand())
    verification = Verification(header.terms)

    def read_blocks() -> None:
        verification.add_all(lines, between_batches)
        source.at_close(verification.chain, verification.last_step)

    if source.waits_for_close:
        read_blocks()
    with source.valued() as game:
        verification.estimate_with(game, progress)
        if not source.waits_for_close:
            check_values(header.terms, game)
            read_blocks()
        return verification.result(source)


def _next_line(lines: Iterator[bytes], place: str) -> bytes | None:
    try:
        return next(lines, None)
    except Malformed as error:
        raise InvalidTranscript(f"{place}: {error}") from None


def _not_json_lines(first: bytes) -> str | None:
    """Why a file that starts with this line is no transcript at all, if it is plainly none."""
    if not first:
        return "the file is empty"
    if first.startswith(b'{"') or (first.startswith(b"{") and first.endswith(b"}")):
        return None
    return (
        "it is not a whole JSON object. A transcript has one on each line and nothing else, so "
        "this is another kind of file, or it was truncated or reformatted"
    )


def _pin(terms: Terms, run: bytes | None) -> None:
    """Refuse terms that are not those of `run`.

    Colluders could otherwise put a key of their own under an honest player's name.
    """
    if run is not None and terms.run != run:
        raise InvalidTranscript(
            f"{_FIRST_LINE}: these are the terms of run {terms.run.hex()}, not of {run.hex()}"
        )


def _weigh_if_evidence(line: bytes, run: bytes | None) -> None:
    """If the line is evidence against a ledger, raise what it proves or fails to prove."""
    with suppress(Malformed):
        evidence = Evidence.decode(line)
        _pin(evidence.terms, run)
        if charge := evidence.charge():
            raise LedgerConvicted(evidence, charge)
        raise BadInput("this evidence proves nothing against the ledger")
