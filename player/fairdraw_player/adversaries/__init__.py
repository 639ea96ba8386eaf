"""Adversaries: one file an attack, and one line here."""

from fairdraw_common.attacks.strategy import Strategy
from fairdraw_player.adversaries.block import OncePerBlock
from fairdraw_player.adversaries.constant import Constant
from fairdraw_player.adversaries.copycat import Copycat
from fairdraw_player.adversaries.crash import Crash
from fairdraw_player.adversaries.garbage import Garbage
from fairdraw_player.adversaries.greedy import Greedy
from fairdraw_player.adversaries.late import Late
from fairdraw_player.adversaries.random_abort import RandomAbort
from fairdraw_player.adversaries.sacrifice import Sacrifice
from fairdraw_player.adversaries.shift import Shift

ADVERSARIES: dict[str, type[Strategy]] = {
    "shift": Shift,
    "sacrifice": Sacrifice,
    "block": OncePerBlock,
    "greedy": Greedy,
    "random-abort": RandomAbort,
    "crash": Crash,
    "late": Late,
    "copycat": Copycat,
    "garbage": Garbage,
    "constant": Constant,
}
