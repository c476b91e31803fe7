from fishweir.service.quality.residences import residence_page
from fishweir.service.quality.selection import Selection
from tests.studies import hear


def visits(study, gap=60, **selection):
    with study.snapshot() as cursor:
        found = residence_page(cursor, Selection(**selection), gap, None, 100).items
    return [(one.station, f"{one.first:%R}", f"{one.last:%R}", one.detections) for one in found]


def test_a_visit_ends_with_a_long_silence_or_a_read_elsewhere(lake):
    hear(lake, *(f"2021-04-15 {time}" for time in ("08:00", "08:50", "09:10", "10:20", "10:30")), device="A")
    hear(lake, "2021-04-15 09:00", device="B")
    at_dam = [("Dam", "08:00", "08:50", 4), ("Dam", "09:10", "09:10", 2), ("Dam", "10:20", "10:30", 4)]
    assert visits(lake) == [at_dam[0], ("Pool", "09:00", "09:00", 2), *at_dam[1:]]
    assert visits(lake, station="dam") == at_dam
    assert visits(lake, gap=90, device="A")[1:] == [("Dam", "09:10", "10:30", 6)]


def test_a_false_detection_does_not_break_a_visit(lake):
    hear(lake, "2021-04-15 08:00", "2021-04-15 08:50", device="A")
    hear(lake, "2021-04-15 08:30", device="B", count=1)
    assert visits(lake, fish="F") == [("Dam", "08:00", "08:50", 4)]
