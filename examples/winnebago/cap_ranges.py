"""The Lake Winnebago study's ranges of harvest caps, from its published mortalities."""

import math
import tomllib
from pathlib import Path
from typing import Any

from fishweir.estimators import cap_range

STUDY = tomllib.loads(Path(__file__).with_name("published.toml").read_text(encoding="utf-8"))


def range_by(method: dict[str, Any], cap: int, harvest: int) -> Any:
    Z = -math.log(method["S"]) if "S" in method else method.get("Z")
    return cap_range(cap, STUDY["M_in_use"], Z=Z, M=method.get("M", ()), in_force=cap, harvest=harvest)


for sex in ("female", "male"):
    caps, harvests, methods = (STUDY[sex][key] for key in ("caps", "harvests", "methods"))
    print(f"\n{sex}, 2010: cap {caps[0]}, harvest {harvests[0]}")
    print(f"  {'method':28}{'ours':>12}{'printed':>12}  cap in force  harvest passed")
    for name, method in methods.items():
        found = range_by(method, caps[0], harvests[0])
        ours, printed = (f"{low}-{high}" for low, high in ((found.lower, found.upper), method["printed"]))
        print(f"  {name:28}{ours:>12}{printed:>12}  {found.cap_in_force:14}{found.harvest_passed}")
    flagged = [
        season
        for season, cap, harvest in zip(STUDY["seasons"], caps, harvests, strict=True)
        if any(range_by(method, cap, harvest).harvest_passed != "none" for method in methods.values())
    ]
    print(f"  Seasons in which the {sex} harvest passed some lower cap: {flagged}")
