"""python -m benchmarks.resilience [TRIAL]..."""

import sys
import tempfile
import time
from pathlib import Path

from benchmarks.resilience import crowd, kills, outages, proxy, settlement, size

TRIALS = {
    "kills": kills.trial,
    "crowd": crowd.trial,
    "proxy": proxy.trial,
    "size": size.trial,
    "cutoff": outages.cutoff,
    "restart": outages.restart,
    "throttle": outages.throttle,
    "settlement": settlement.trial,
}

if __name__ == "__main__":
    names = sys.argv[1:] or list(TRIALS)
    if not set(names) <= TRIALS.keys():
        sys.exit(f"usage: {__doc__}\nThe trials: {', '.join(TRIALS)}")
    for name in names:
        began = time.perf_counter()
        with tempfile.TemporaryDirectory() as folder:
            result = TRIALS[name](Path(folder))
        print(f"{name} ({time.perf_counter() - began:.0f} s): {result}", flush=True)
