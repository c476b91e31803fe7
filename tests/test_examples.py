"""Each example prints our values beside the published ones."""

import re
import subprocess
import sys
from functools import cache
from pathlib import Path

import pytest


@cache
def run(study):
    (script,) = (Path(__file__).parents[1] / "examples" / study).glob("*.py")
    return subprocess.run([sys.executable, script], capture_output=True, text=True, check=True).stdout


def pairs(study):
    """By name: our value and the printed one."""
    lines = re.findall(r"(?m)^ *(\S.*?)  +(-?[\d.]+) +(-?[\d.]+)$", run(study))
    return {name: (float(ours), float(printed)) for name, ours, printed in lines}


def test_winnebago_gives_the_published_ranges_and_flags(published):
    study = published["winnebago"]
    output = run("winnebago")
    for sex, part in zip(("female", "male"), re.split(r"(?m)^(?=\w+, 2010)", output)[1:], strict=True):
        ours = {
            name: [int(low), int(high)] for name, low, high in re.findall(r"(\S+/\S+) +(\d+)-(\d+)", part)
        }
        assert ours.keys() == study["cap_ranges_2010"][sex].keys()
        for name, printed in study["cap_ranges_2010"][sex].items():
            assert ours[name] == pytest.approx(printed, abs=study["cap_ranges_2010"]["tolerance"])
        assert part.strip().endswith(str(study["harvest_above_some_lower_bound"][sex]))


def test_winnebagos_life_history_estimates_agree():
    ours, printed = zip(*pairs("winnebago").values(), strict=True)
    assert (len(ours), ours) == (2 * 35, pytest.approx(printed, abs=0.0015))


def test_lake_wisconsin_agrees():
    ours, printed = zip(*pairs("lake-wisconsin").values(), strict=True)
    assert (len(ours) > 25, ours) == (True, pytest.approx(printed, rel=0.01))


def test_white_sturgeon_agree_but_for_the_known_difference_in_N():
    found = pairs("white-sturgeon")
    assert found["N"] == (pytest.approx(102_300, rel=0.01), 95_889)
    for name in ("harvest", "F", "reporting at $50", "reporting at $100"):
        assert found[name][0] == pytest.approx(found[name][1], rel=0.03)


def test_lake_trout_agree_where_the_inputs_are_public():
    found = pairs("lake-trout")
    assert [found[name] for name in ("mean Z", "se", "A")] == [(0.247, 0.247), (0.027, 0.027), (0.22, 0.22)]
    assert found["spring"] == (0.299, 0.297)


def test_the_simulated_muskellunge_give_the_published_curves_back():
    found = pairs("muskellunge")
    assert (len(found), "SIMULATED" in run("muskellunge")) == (6, True)
    for name, (ours, printed) in found.items():
        assert ours == pytest.approx(printed, rel=0.01 if "Linf" in name else 0.08)
