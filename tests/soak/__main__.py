"""`python -m tests.soak`. It needs Linux, libfaketime, and the right to mount a small volume."""

import argparse
import sys
import tempfile
from pathlib import Path

from tests.soak.faults import Clock, small_volume
from tests.soak.season import Season

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("--kills", type=int, default=200)
parser.add_argument("--steady-seconds", type=int, default=360)
parser.add_argument("--seed", type=int, default=1)
given = parser.parse_args()
if not Clock.LIBRARY:
    sys.exit("The soak steps the service's clock with libfaketime. Install it: apt-get install libfaketime")
with tempfile.TemporaryDirectory() as folder:
    study = Path(folder, "study")
    study.mkdir()
    with small_volume(study, 768) as mounted:
        if not mounted:
            sys.exit("The soak fills a small volume of its own. To mount it, run: unshare -rm make soak")
        try:
            tally = Season(study, Path(folder), given.seed).run(given.kills, given.steady_seconds)
        except BaseException:
            log = Path(folder, "service.log").read_text().splitlines()
            print(*[line for line in log if '"level": "info"' not in line][-40:], sep="\n", file=sys.stderr)
            raise
print("Every row is there once, refits resumed by themselves, and memory and open files stayed flat.")
for name, count in tally.items():
    print(f"{count:>10,} {name}")
