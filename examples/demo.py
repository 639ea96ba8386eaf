"""One honest author against 13 rushing co-authors, over a real network of processes."""

import os
import sys
from pathlib import Path

import fairdraw

game = fairdraw.load_game(Path(__file__).with_name("coauthors-14.json"))
attack = fairdraw.Attack("shift", victim="author", budget=100)
out = Path("out/demo")

print("13 co-authors wait for the author's opening, then withhold theirs to put the author first.")
print("Playing two runs…", flush=True)
single = fairdraw.run(game, fairdraw.Options(samples=1), attack)
defended = fairdraw.run(game, fairdraw.Options(rule="known", budget=100), attack, out=out)

author = defended.player("author")
rows = [
    ("", "One sample", "Rule known, budget 100", "Exact"),
    ("Samples", f"{single.samples:,}", f"{defended.samples:,}", ""),
    ("Violations", f"{single.violations:,}", f"{defended.violations:,}", ""),
    (
        "The author gets",
        f"{single.player('author').share:.4f}",
        f"{author.share:.4f}",
        f"{author.exact:.4f}",
    ),
]
print()
for row in rows:
    print("{:<16}{:>12}{:>25}{:>9}".format(*row).rstrip())
print(f"\n{defended.guarantee.statement}\n")
print(f"The transcript is {out / 'transcript.jsonl'}. Check it offline:")
command = os.path.relpath(Path(sys.executable).with_name("fairdraw"))
print(f"  {command} verify {out / 'transcript.jsonl'} --run {defended.run}")
