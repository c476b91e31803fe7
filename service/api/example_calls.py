"""A small request for each estimator, to try it with at /docs."""

from typing import Any

_TAGGED: dict[str, Any] = {
    "fish_id": list("aabbccdd"),
    "time": ["2020-04-15", "2021-04-20", "2020-04-16", "2022-04-18"] * 2,
    "length": [200, 280, 400, 505, 600, 640, 800, 835],
}
_WEIGHED: dict[str, Any] = {"length": [400, 600, 900, 1200], "weight": [350, 1300, 4700, 11_000]}
_HISTORIES = {"ch": ["111", "110", "101", "100"], "freq": [16, 24, 16, 44]}
CALLS: dict[str, dict[str, Any]] = {
    "gof": _HISTORIES,
    "survival": {"histories": _HISTORIES, "model": {"likelihood": "cjs"}},
    "age-distribution": {"length": [100, 110, 130, 140], "age": [1, 2, 2, None], "fewest": 1},
    "age-from-length": {"length": [500, 1200], "linf": 1000, "k": 0.3, "t0": -1},
    "beverton-holt": {"length": [600, 700, 900], "linf": 1000, "k": 0.3, "lc": 500},
    "cap-advice": {"marked": [999], "caught": [499], "recaptured": [19], "M": [0.05, 0.06]},
    "cap-range": {"cap": 1000, "M0": 0.055, "Z": 0.15},
    "catch-curve": {"age": [1, 2, 3, 4], "catch": [90, 50, 20, 9], "method": "poisson", "ages": "1-4"},
    "compare-catch-curves": {"group": list("aaabbb"), "age": [1, 2, 3] * 2, "catch": [90, 50, 20, 80, 30, 9]},
    "compare-mortality": {
        "method": ["a", "b"],
        "source": ["raw", "raw"],
        "M": [0.1, 0.2],
        "cap": 9,
        "M0": 0.1,
    },
    "condition": _WEIGHED,
    "correct-ages": {"age": [5, 5], "method": "matrix", "read_age": [5], "true_age": [7]},
    "creel-catch": {"hours": [100], "fish_per_hour": [0.2]},
    "double-tag-loss": {"both": [50], "first_only": [20], "second_only": [5]},
    "fabens": {"length1": [200, 400, 600, 800], "length2": [280, 455, 640, 820], "years": [1] * 4},
    "growth": {"age": [1, 2, 3, 4, 5], "length": [100, 150, 180, 195, 204]},
    "growth-stability": _TAGGED,
    "handling-test": {"treated": 143, "treated_recaptured": 24, "control": 992, "control_recaptured": 131},
    "harvest-exploitation": {"harvest": [68, 47], "N": 1000, "N_se": 100},
    "jolly-seber": {"ch": ["110", "101", "011", "010"], "freq": [10, 10, 10, -40]},
    "known-age-growth": _TAGGED | {"age": [2, None, 5, None, 9, None, 15, None]},
    "length-limit": {"linf": 1000, "linf_se": 10},
    "life-history-mortality": {"k": 0.1, "tmax": 50},
    "lincoln": {"reward": [0, 100], "tagged": [50, 50], "returned": [2, 5], "harvest": 900},
    "lincoln-design": {"vary": "M", "values": [0, 0.2], "replicates": 100},
    "marks-at-large": {"released": [100, 80], "survival": 0.8, "grown": [[3, 9], [4]]},
    "mortality-benchmark": {"Z": [0.2, 0.3], "background_M": [0.1]},
    "movement-test": {"released_in": list("aab"), "recaptured_in": list("abb")},
    "petersen": {"marked": 346, "caught": 184, "recaptured": 49},
    "recapture-growth": _TAGGED | {"pairs": "first_last"},
    "recruitment": {"just_under": [39], "from_there_up": [217]},
    "schnabel": {"caught": [50, 60, 70], "recaptured": [0, 5, 14]},
    "size-structure": {"length": [400, 600, 900], "size_limit": 800},
    "stocked-catch-curve": {"year": [2010] * 4, "age": [1, 2, 3, 4], "catch": [90, 50, 20, 9]}
    | {"effort_year": [2010], "effort": [3], "year_class": [2006, 2007, 2008, 2009], "yearlings": [9] * 4},
    "summary": {"value": [1, 2, 9]},
    "tag-return-exploitation": {"returned": [6], "at_large": [470]},
    "three-samples": {"M2": 790, "C2": 918, "R12": 36, "R13": 34, "R23": 73},
    "weight-at-length": _WEIGHED | {"at": [1000]},
}
