"""Growth and mortality from tagged fish, with no ages.

The data of Rude and others (2017) are not public. These fish are SIMULATED from that study's estimates for
Kinkaid Lake, Illinois.
"""

import numpy as np
import polars as pl

from fishweir import estimators

PRINTED = {"female": (1090.5, 0.3753, 0.367), "male": (949.7, 0.5086, 0.456)}
random, rows = np.random.default_rng(2017), []
for sex, (linf, k, Z) in PRINTED.items():
    for fish in range(2000):
        # A fish of a steady stock is this old when it is tagged, and lives this much longer.
        age, life = 1.5 + random.exponential(1 / Z), random.exponential(1 / Z)
        own, tagged = random.normal(linf, 15), random.uniform(2000, 2010)
        for years in [0, *(one for one in np.arange(1, 8) if one < life and random.random() < 0.15)]:
            length = own * (1 - np.exp(-k * (age + years))) + random.normal(0, 3)
            rows.append((f"{sex} {fish}", tagged + years, length, sex))
captures = pl.DataFrame(rows, schema=["fish_id", "time", "length", "sex"], orient="row")

fit = estimators.recapture_growth(*captures.drop("sex"), by={"sex": captures["sex"]}, wang=True)
print(f"{fit.rows} SIMULATED recaptures{'ours':>10}{'printed':>10}")
for curve in fit.groups:
    sex, linf, k = curve.group["sex"], curve.linf.estimate, curve.k.estimate
    first = captures.filter(pl.col("fish_id").is_first_distinct(), sex=sex)["length"]
    Z = estimators.beverton_holt(first, linf, k, lc=600).Z.estimate
    for name, ours, printed in zip(("Linf", "k", "Z"), (linf, k, Z), PRINTED[sex], strict=True):
        print(f"{f'{sex} {name}':24}{ours:10.4g}{printed:10.4g}")
for test in fit.differences:
    print(f"The sexes differ in {test.parameter} with p = {test.p_value:.1g}.")
females = fit.groups[0].linf
print(f"The minimum length limit is {estimators.length_limit(females.estimate, females.se).limit:.0f} mm.")
settled = estimators.growth_stability(*captures.filter(sex="male").drop("sex"), wang=True).stable_from
print(f"The males' curve is stable from {settled} years of data. The study's took 4.")
