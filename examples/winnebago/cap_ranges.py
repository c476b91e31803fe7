"""The Lake Winnebago study's 46 estimates of natural mortality per sex, and the caps that they would give."""

import math
import tomllib
from pathlib import Path
from typing import Any

from fishweir.estimators import compare_mortality, life_history_mortality

STUDY = tomllib.loads(Path(__file__).with_name("published.toml").read_text(encoding="utf-8"))

estimates: dict[str, list[tuple[Any, ...]]] = {"female": [], "male": []}
print(f"{'M from life history':40}{'ours':>8}{'printed':>8}")
for sex, rows in estimates.items():
    for name, given in STUDY[sex]["methods"].items():
        method, source = name.split("/")
        if method != "indirect":
            rows.append((method, source, None, given.get("Z") or -math.log(given["S"])))
            continue
        ours = life_history_mortality(**given["inputs"]).M
        for formula, printed in zip(STUDY["formulas"], given["M"], strict=False):
            print(f"  {f'{sex}, {source}, {formula}':38}{ours[formula].estimate:8.3f}{printed:8.3f}")
            rows.append((formula, source, ours[formula].estimate, None))

for sex, rows in estimates.items():
    seasons = {
        season: compare_mortality(*zip(*rows, strict=True), cap=cap, M0=STUDY["M_in_use"], harvest=harvest)
        for season, cap, harvest in zip(
            STUDY["seasons"], STUDY[sex]["caps"], STUDY[sex]["harvests"], strict=True
        )
    }
    first = seasons[2010]
    print(
        f"\n{sex}, 2010: {first.M.values} estimates of M, with median {first.M.median.estimate:.3f} at F = 0"
    )
    print(f"  {'caps':28}{'ours':>12}{'printed':>12}  cap in force  harvest passed")
    for name, found in first.ranges.items():
        ends = ((found.lower, found.upper), STUDY[sex]["methods"][name]["printed"])
        print(f"  {name:28}", *(f"{f'{low}-{high}':>12}" for low, high in ends), sep="", end="  ")
        print(f"{found.cap_in_force:14}{found.harvest_passed}")
    flagged = [
        season
        for season, one in seasons.items()
        if any(r.harvest_passed != "none" for r in one.ranges.values())
    ]
    print(f"  Seasons in which the {sex} harvest passed some lower cap: {flagged}")
