"""Time and memory to load a table of 20 players, as ratios to an earlier checkout.

python -m benchmarks.reading CHECKOUT     made with, say, `git worktree add CHECKOUT f3b096e`
"""

import argparse
import os
import random
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from statistics import median

PLAYERS = [f"p{number}" for number in range(1, 21)]
_LOAD = """
import re, sys, time, fairdraw
game = fairdraw.load_game(sys.argv[1])
peak = re.search(r"VmHWM:\\s*(\\d+)", open("/proc/self/status").read())[1]
print(time.process_time(), int(peak) * 1024 / 1e6, game.digest)
"""


def lines(layout: str) -> Iterator[str]:
    draw = random.Random(1)
    yield "coalition,value\n" if layout == "names" else ",".join([*PLAYERS, "value\n"])
    for mask in range(1, 1 << len(PLAYERS)):
        if layout == "names":
            members = "+".join(name for bit, name in enumerate(PLAYERS) if mask >> bit & 1)
        else:
            members = ",".join(f"{mask:020b}"[::-1])
        yield f"{members},{100 * mask.bit_count() + draw.random() * 50:.2f}\n"


def load(checkout: Path, file: Path) -> tuple[float, float, str]:
    """CPU seconds, peak megabytes and the digest, in a process of its own."""
    folders = (checkout / name for name in (".", "common", "player", "server"))
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(map(str, folders))}
    command = [sys.executable, "-c", _LOAD, str(file)]
    output = subprocess.check_output(command, env=environment, cwd=checkout, text=True)
    seconds, megabytes, digest = output.split()
    return float(seconds), float(megabytes), digest


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("checkout", type=Path)
    parser.add_argument("--repeats", type=int, default=3)
    arguments = parser.parse_args()
    checkouts = Path(__file__).parents[1], arguments.checkout.resolve()
    with tempfile.TemporaryDirectory() as folder:
        for layout in ("names", "flags"):
            with (file := Path(folder, f"{layout}.csv")).open("w") as stream:
                stream.writelines(lines(layout))
            pairs = [[load(root, file) for root in checkouts] for _ in range(arguments.repeats)]
            if len({digest for pair in pairs for *_, digest in pair}) > 1:
                sys.exit("the two checkouts read different games")
            for measure, unit in ((0, "s"), (1, "MB")):
                now, then = (median(float(p[side][measure]) for p in pairs) for side in (0, 1))
                print(f"{layout}: {now:,.1f} {unit} against {then:,.1f}, ratio {now / then:.2f}")


if __name__ == "__main__":
    main()
