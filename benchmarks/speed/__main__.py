"""Each speed target, measured beside its yardstick in one run. It needs Linux, JAGS and 12 GB of disk.

    python -m benchmarks.speed [NAME ...]

All data are simulated. A missed target is marked, and the run fails only if two sides' answers differ.
"""

import argparse
import shutil
import sys
import tempfile
from pathlib import Path

from benchmarks.speed import handlings, headline, loading, migration, refitting, routes, sampling, scale
from benchmarks.speed.measure import CORES

BENCHMARKS = {
    one.__name__: one
    for one in (
        sampling.m_array,
        sampling.hidden_states,
        refitting.upload_to_caps,
        headline.upload_to_headline,
        headline.west_brook,
        refitting.restart,
        loading.large_file,
        loading.formats,
        loading.commands,
        handlings.handlings,
        routes.routes,
        migration.migration,
        scale.store_size,
    )
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("names", nargs="*", metavar="NAME", help=", ".join(BENCHMARKS))
    names = parser.parse_args().names or list(BENCHMARKS)
    if unknown := set(names) - set(BENCHMARKS):
        parser.error(f"{', '.join(unknown)} is none of {', '.join(BENCHMARKS)}")
    if not shutil.which("jags") and {"m_array", "hidden_states", "upload_to_caps"} & set(names):
        sys.exit("JAGS is not on PATH. On Debian and Ubuntu: apt-get install jags")
    for name in names:
        print(f"\n{name}, on {CORES} core(s)", flush=True)
        with tempfile.TemporaryDirectory() as folder:
            BENCHMARKS[name](Path(folder))


if __name__ == "__main__":
    main()
