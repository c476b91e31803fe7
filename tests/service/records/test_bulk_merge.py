"""Repeats and the daily summary, against a plain count of the same pings."""

import random
from collections import defaultdict
from datetime import datetime, timedelta
from itertools import pairwise

import pytest

from fishweir.ingest.decoding import document
from fishweir.service.records import bulk_merge, seen, summary
from tests.studies import query, take

HOUR = timedelta(hours=1)


def pings(seed):
    draw = random.Random(seed)
    return [
        (
            datetime(2021, 4, 10) + timedelta(minutes=20 * draw.randrange(600)),
            draw.choice(["Weir", "Dam"]),
            draw.choice("12"),
            draw.choice(["A69-1601-7", "A69-1601-8"]),
        )
        for _ in range(400)
    ]


def table(rows):
    return "time,device,antenna,tag\n" + "".join(",".join(map(str, row)) + "\n" for row in rows)


def by_hand(rows):
    heard, days = defaultdict(list), defaultdict(list)
    for time, device, antenna, tag in sorted(set(rows)):
        heard[device, tag].append(time)
        days[time.date(), device, antenna, tag].append(time)
    for (day, device, antenna, tag), times in sorted(days.items()):
        near = [time for time in times if sum(abs(time - one) <= HOUR for one in heard[device, tag]) > 1]
        alone = [time for time in times if time not in near]
        span = times[0], times[-1], min(near, default=None), max(near, default=None)
        yield day, device, antenna, tag, len(times), *span, alone


@pytest.fixture(params=["at once", "in small pieces"])
def pieces(request, monkeypatch):
    if request.param == "in small pieces":
        monkeypatch.setattr(document, "BLOCK_BYTES", 2000)
        monkeypatch.setattr(bulk_merge, "ROW_GROUPS", 64)
        monkeypatch.setattr(seen, "_WORD_BITS", 4)
        monkeypatch.setattr(seen, "MOST_WAITING", 120)
        monkeypatch.setattr(summary, "ROWS_AT_ONCE", 50)


@pytest.mark.parametrize("seed", range(3))
def test_each_ping_is_stored_and_summarised_once_however_the_work_is_cut(study, pieces, seed):
    first, second = sorted(pings(seed))[:200], pings(seed) + pings(seed + 1)
    assert take(study, table(first)).added == len(set(first))
    assert take(study, table(second)).added == len(set(second) - set(first))
    assert query(study, "select time, device, antenna, tag from detections order by all") == sorted(
        set(second)
    )
    stored = (
        "select day, device, antenna, tag, detections, first, last, first_accompanied, last_accompanied, "
        "list_sort(isolated) from daily order by all"
    )
    assert query(study, stored) == list(by_hand(second))


def test_the_first_of_two_repeats_is_the_one_kept(study, pieces):
    rows = list(dict.fromkeys(pings(0)))
    take(study, table(rows + rows))
    assert query(study, "select min(line), max(line) from detections") == [(2, len(rows) + 1)]


def test_the_longest_silence_lies_within_the_day(study):
    minutes = [-600, 10, 15, 215, 220]
    take(
        study,
        table((datetime(2021, 4, 10) + timedelta(minutes=one), "Weir", 1, "A69-1601-7") for one in minutes),
    )
    longest = 60 * max(after - before for before, after in pairwise(minutes[1:]))
    assert query(study, "select longest_gap_s from daily order by day") == [(0,), (longest,)]


def test_a_repeat_in_a_file_in_order_of_time_is_found_across_blocks(study, pieces):
    """Each moment has more rows than a small block."""
    moments = [datetime(2021, 4, 10, hour) for hour in range(3)]
    rows = [(time, "Weir", 1, f"A69-1601-{1 + at % 70}") for time in moments for at in range(150)]
    assert take(study, table(rows)).added == 3 * 70
