"""Who withholds, and when, in the optimal attack on SeqPerm.

Only the loss at the start of each sample is kept, and a sample's tables are rebuilt from it when
its turn comes. Once the loss has settled, after `horizon` samples, so have the tables.
"""

from collections.abc import Collection

import numpy as np

from fairdraw_common.progress import StageProgress, no_stage_progress
from fairdraw_lab.limits import require_memory, short_count
from fairdraw_lab.seq import SeqRecurrence
from fairdraw_lab.states import States


class Policy:
    """The attack on a run of `samples` samples."""

    def __init__(
        self, states: States, budget: int, samples: int, progress: StageProgress = no_stage_progress
    ) -> None:
        self.states = states
        self.tables = SeqRecurrence(states, budget, every_state=True)
        chunks, done = [np.zeros((1, budget + 1))], 0
        for chunk in SeqRecurrence(states, budget).unroll(samples):
            chunks.append(chunk)
            done += len(chunk)
            require_memory(
                2 * done * (budget + 1) * 8,
                f"the attack has a plan for each of at least {short_count(done)} samples",
                "Give a smaller budget or fewer samples.",
            )
            progress(done, samples)
        self.later = np.concatenate(chunks)
        """[t][c]: the victim's loss in the last t samples, with a budget of c."""
        self.horizon = done
        self.margin = self.tables.tolerance(self.later[-1])
        """Withholding must gain more than this, so that no budget goes on a rounding error."""
        self._prepared = 0

    def prepare(self, samples_left: int) -> None:
        """Fill `tables` for the sample that has `samples_left` − 1 after it."""
        if self._prepared != samples_left:
            self.tables.advance(self.later[samples_left - 1])
            self._prepared = samples_left

    def withholders(
        self,
        samples_left: int,
        budget: int | None,
        others_left: Collection[int],
        cheaters: Collection[int],
        drawn: int,
    ) -> list[int]:
        """Who withholds, if `drawn` is otherwise placed next. A budget of None is unlimited."""
        samples_left = min(samples_left, self.horizon)
        self.prepare(samples_left)
        states, tables = self.states, self.tables
        budget = tables.budget if budget is None else min(budget, tables.budget)
        left = set(others_left)
        if drawn in left:
            loss = tables.loss[states.state(left - {drawn}), budget]
        else:
            loss = states.own_loss[states.state(left)] + self.later[samples_left - 1, budget]
        chosen: list[int] = []
        while candidates := sorted(left.intersection(cheaters)):
            targets = states.after(left, candidates)
            best = int(np.argmax(tables.by_force[targets, budget]))
            if tables.by_force[targets[best], budget] <= loss + self.margin:
                break
            chosen.append(candidates[best])
            left.remove(candidates[best])
            budget -= 1
            loss = tables.loss[targets[best], budget]
        return chosen
