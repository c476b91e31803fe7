"""Abundance from reward tags and report cards.

The figures are from Ulaski, McCormick, Quist and Jackson (2023), Journal of Fish and Wildlife Management
14:324-336.
"""

from fishweir.estimators import lincoln, lincoln_design

fit = lincoln(
    reward=[50, 100, 150],
    tagged=[52, 47, 50],
    returned=[1, 2, 4],
    harvest=2115,
    cards_sold=92_204,
    cards_returned=28_373,
)
plan = lincoln_design(vary="reward_tags", values=[50, 250], precision=0.2)
few, many = plan.designs

print(f"{'':28}{'ours':>10}{'printed':>10}")
for name, ours, printed, digits in [
    ("N", fit.N.estimate, 95_889, 0),
    ("N, low", fit.N.low, 39_133, 0),
    ("N, high", fit.N.high, 188_812, 0),
    ("harvest", fit.harvest.estimate, 6875, 0),
    ("F", fit.F.estimate, 0.09, 2),
    ("reporting at $50", fit.reporting["50"].estimate, 0.43, 2),
    ("reporting at $100", fit.reporting["100"].estimate, 0.59, 2),
    ("bias with 50 reward tags", few.bias.estimate, 35_000, 0),
    ("RMSE with 50 reward tags", few.rmse.estimate, 71_000, 0),
    ("cut in bias with 250", 1 - many.bias.estimate / few.bias.estimate, 0.77, 2),
    ("cut in RMSE with 250", 1 - many.rmse.estimate / few.rmse.estimate, 0.68, 2),
]:
    print(f"{name:28}{ours:10.{digits}f}{printed:10.{digits}f}")
print(f"\nAn RMSE of 20% of N takes about {plan.reward_tags_needed} reward tags.")
print(*fit.warnings, sep="\n")
