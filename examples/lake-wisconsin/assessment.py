"""A lake sturgeon assessment from three years of tagging.

The figures are from Larson (1988), Wisconsin Department of Natural Resources Fish Management Report 136.
"""

from fishweir import estimators as fish

RETENTION = [0.894, 0.875, 0.867]
every = fish.marks_at_large(
    [498, 788, 685], 0.85, retention=RETENTION, caught=[316, 542, 562], recaptured=[9, 24, 39]
)
legal = fish.marks_at_large(
    [125, 272, 242],
    0.85,
    retention=RETENTION,
    grown=[[30, 81, 153], [82, 172], [87]],
    caught=[14, 27, 31],
    recaptured=[1, 6, 8],
)
three = fish.three_samples(M2=790, C2=918, R12=36, R13=34, R23=73)
moves = [33, 26, 7, 6, 40, 45, 14, 19, 21, 28, 2, 9, 17, 24, 3, 9]
recruits = fish.recruitment([39, 93, 121], [217, 384, 440]).seasons
returns = fish.tag_return_exploitation([1, 6, 8], [139, 470, 798]).seasons


def show(name: str, ours: list[float], printed: list[float], digits: int = 0) -> None:
    for at, (one, theirs) in enumerate(zip(ours, printed, strict=True), start=1):
        print(f"{f'{name} {at}' if len(ours) > 1 else name:32}{one:10.{digits}f}{theirs:10.{digits}f}")


print(f"{'':32}{'ours':>10}{'printed':>10}")
show("marks at large, year", [one.marks.estimate for one in every.samples], [445, 1075, 1511])
show("Petersen, year", [one.N.estimate for one in every.samples], [14_138, 23_371, 21_281])
show("legal marks, year", [one.marks.estimate for one in legal.samples], [139, 470, 798])
show("legal Petersen, year", [one.N.estimate for one in legal.samples], [1050, 1884, 2841])
show("Jolly-Seber", [three.jolly_seber.estimate], [10_301])
show("Bailey", [three.bailey.estimate], [9015])
show("Bailey, two sd", [2 * three.bailey.se], [4652])
show("recruitment, year", [one.estimate for one in recruits], [0.18, 0.24, 0.28], 2)
show("percent of tags returned, year", [100 * one.estimate for one in returns], [0.72, 1.28, 1.01], 2)
show("exploitation", [fish.harvest_exploitation([68, 47, 104], N=1000).rate.estimate], [0.073], 3)
show("creel catch", [fish.creel_catch([13_073], [0.192]).catch.estimate], [2510])
show(
    "movement, chi-square", [fish.movement_test(sorted("abcd" * 4), list("abcd" * 4), moves).chi2], [10.02], 2
)
tests = [(143, 24, 992, 131), (247, 50, 322, 59), (103, 8, 322, 59)]
show("handling, chi-square", [fish.handling_test(*counts).chi2 for counts in tests], [1.357, 0.333, 6.548], 3)
