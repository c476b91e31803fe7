"""Total mortality of stocked lake trout, against its benchmark and its parts.

The figures are from Clark and others (2023), North American Journal of Fisheries Management,
doi:10.1002/nafm.10916. Its effort and stocking are not public. With yours, use `stocked_catch_curve`.
"""

from fishweir.estimators import catch_curve, mortality_benchmark

AGES = range(9, 29)
CATCH = {
    "spring": [249, 147, 87, 72, 51, 60, 33, 19, 11, 18, 9, 11, 3, 9, 10, 2, 5, 1, 1, 1],
    "spawning": [1056, 767, 560, 518, 419, 345, 239, 187, 152, 98, 83, 67, 44, 34, 35, 28, 16, 8, 4, 5],
    "sport": [127, 56, 78, 78, 111, 89, 108, 75, 45, 45, 36, 48, 42, 28, 24, 28, 24, 17, 14, 9],
}
PRINTED_Z = {"spring": 0.297, "spawning": 0.239, "sport": 0.205}

print("Z, ours from the raw catch, and printed from the standardised catch")
for survey, catch in CATCH.items():
    Z = catch_curve(AGES, catch, ages=(9, 28), df_lost=2).Z
    print(f"  {survey:12}{Z.estimate:8.3f}{PRINTED_Z[survey]:8.3f}")

by_age, by_growth = (
    mortality_benchmark(list(PRINTED_Z.values()), benchmark=0.4, lamprey_M=0.093, background_M=M)
    for M in ([0.058, 0.132], [0.241, 0.334])
)
print("The three printed Z together, ours and printed")
print(f"  {'mean Z':12}{by_age.Z.estimate:8.3f}{0.247:8.3f}")
print(f"  {'se':12}{by_age.Z.se:8.3f}{0.027:8.3f}")
print(f"  {'A':12}{by_age.A.estimate:8.2f}{0.22:8.2f}")
print(f"The chance that A is over the benchmark of 0.4 is {by_age.chance_over_benchmark:.1%}.")
for source, check in (("the oldest age", by_age), ("growth", by_growth)):
    print(f"Background M from {source} leaves an F of up to {check.implied_F.estimate:.3f}.", *check.warnings)
