"""Says what a coalition withheld in one step, why, and what that did to the victim."""

import numpy as np

from fairdraw_common.attacks.strategy import Plot
from fairdraw_common.games.kinds.costly import is_costly
from fairdraw_common.names import listed
from fairdraw_common.sampling.protocols import protocol_named
from fairdraw_common.sampling.protocols.batch import Batch, Mask, PlainReveal

_NAMED = 4


def account_of(plot: Plot, batch: Batch, reveal: PlainReveal, withheld: Mask, reason: str) -> str:
    """One sentence on the coalition's `withheld` openings, in a step that ends with `reveal`."""
    protocol = protocol_named(plot.parameters.protocol)
    who = listed([plot.game.players[p] for p in np.flatnonzero(withheld.any(axis=1))], _NAMED)
    lanes = np.flatnonzero(withheld.any(axis=0))
    if protocol.samples_are_untouched:
        return f"{who} withheld: {reason}."
    samples = listed([f"{batch.first + lane + 1:,}" for lane in lanes], _NAMED)
    where = f"sample {samples}" if len(lanes) == 1 else f"samples {samples}"
    return f"{who} withheld in {where}: {reason}.{_effect(plot, batch, reveal, withheld)}"


def _effect(plot: Plot, batch: Batch, reveal: PlainReveal, withheld: Mask) -> str:
    """What the target adds in those samples, with and without the withholding, if that is known."""
    opened = reveal.opened | (withheld & batch.well_formed(reveal.values))
    ends = batch.after(PlainReveal(reveal.committed, opened, reveal.values)), batch.after(reveal)
    # A costly game's values could take the coalition past its deadline.
    if is_costly(plot.game) or not all(end.finished for end in ends):
        return ""
    game, target = plot.game, plot.victim if plot.favour is None else plot.favour
    touched = withheld.any(axis=0)
    fair, actual = (
        float(
            game.marginals(end.orders(0, end.size)[touched])[:, target].sum(dtype=object)
            * game.unit
        )
        for end in ends
    )
    return f" There {game.players[target]} now adds {actual:g}, and would have added {fair:g}."
