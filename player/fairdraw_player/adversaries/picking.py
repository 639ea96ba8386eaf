"""One violation spoils a lane as surely as many, so most attacks pick one member a lane."""

import numpy as np

from fairdraw_common.attacks.strategy import Plot
from fairdraw_common.sampling.protocols.batch import Batch, Mask


def first_in_lane(candidates: Mask) -> Mask:
    """In each lane, only the candidate that is first on the roster."""
    return np.asarray(candidates & (candidates.cumsum(axis=0) == 1))


def first_member_due(plot: Plot, batch: Batch) -> Mask:
    """In each lane, the first cheater on the roster that is due in it."""
    members = np.isin(np.arange(batch.players), plot.coalition)
    return first_in_lane(batch.due & members[:, None])
