"""The one state machine. Ledger, player, adversary, evaluator and verifier all drive it.

Given the terms and the blocks so far, it says who must post what next, which samples are finished
and whether the run is over. The phase is the kind of the next block:

    phase    who is due                    they post     the next phase
    start    nobody                        nothing       commit
    commit   whoever the protocol names    commitments   open
    open     whoever has just committed    openings      commit, or close once the sampler is done
    close    nobody                        nothing       none: the run is closed

The ledger may also sign a closing block in any other phase. The run is then `cut_short`.
The machine has no clock, no randomness and no I/O, and knows nothing of signatures.
"""

from collections.abc import Collection, Mapping

from fairdraw_common.chain.blocks import Phase
from fairdraw_common.errors import PlayerFault
from fairdraw_common.sampling.commitments import DIGEST_BYTES, Openings, Step
from fairdraw_common.sampling.protocols.batch import Batch
from fairdraw_common.sampling.sampler import Position, Sampler
from fairdraw_common.terms.terms import Terms


class Machine:
    """Whose turn it is in one run."""

    step: Step
    """The step under way, in the commit and open phases."""

    def __init__(self, terms: Terms) -> None:
        self.sampler = Sampler(terms.parameters, len(terms.roster), terms.run)
        self.height = 0
        """The height of the next block, and so the number of the round that is open."""
        self.phase: Phase = "start"
        """The kind of the next block."""
        self.rounds = 0
        self.closed = False
        self.commitments: Mapping[int, bytes] = {}

    @property
    def due(self) -> Collection[int]:
        """Who must post in the open round."""
        if self.phase == "commit":
            return self.step.lanes.keys()
        return self.commitments.keys() if self.phase == "open" else ()

    @property
    def cut_short(self) -> bool:
        """Whether the ledger closed the run while a batch was still due."""
        return self.closed and self.sampler.batch is not None

    def check(self, player: int, payload: bytes) -> None:
        """Refuse an entry that is not due, or of the wrong length.

        A wrong opening of the right length is let in, and counts as a violation.
        """
        if player not in self.due:
            raise PlayerFault(f"player {player} is not due in round {self.height}")
        record_bytes = DIGEST_BYTES if self.phase == "commit" else self.step.record_bytes
        size = len(self.step.lanes[player]) * record_bytes
        if len(payload) != size:
            raise PlayerFault(f"player {player} posted {len(payload)} bytes where {size} were due")

    def advance(
        self, kind: Phase, payloads: Mapping[int, bytes]
    ) -> tuple[Openings | None, Batch | None]:
        """Apply a block whose payloads passed `check`. Return any step and batch that it ended."""
        assert not self.closed, "the run is closed"
        assert kind in (self.phase, "close"), "the block is out of turn"
        self.height += 1
        self.rounds += kind in ("commit", "open")
        openings = finished = None
        if kind == "close":
            self.phase, self.closed = "close", True
        elif kind == "commit":
            self.phase, self.commitments = "open", payloads
        else:
            if kind == "open":
                openings = Openings(self.step, self.commitments, payloads)
                finished = self.sampler.settle(openings)
            self._begin_step()
        return openings, finished

    def resume(self, height: int, position: Position) -> None:
        """Skip to the start of a batch, as an earlier pass over the same blocks found it."""
        self.height, self.rounds = height, height - 1
        self.sampler.resume(position)
        self._begin_step()

    def _begin_step(self) -> None:
        if self.sampler.batch is None:
            self.phase = "close"
        else:
            self.phase, self.step = "commit", Step(self.sampler.batch, self.height)
