"""Adversaries: one file an attack, and one line here."""

from fairdraw_common.strategy import Strategy
from fairdraw_player.adversaries.shift import Shift

ADVERSARIES: dict[str, type[Strategy]] = {
    "shift": Shift,
}
