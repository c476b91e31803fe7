from fishweir.service.quality.days import activity, day_page, stations
from fishweir.service.quality.selection import Selection
from tests.studies import hear, take


def test_stations_have_their_positions_and_what_they_heard(study):
    take(study, "time,event,acoustic_tag\n2020-04-15,capture,A69-1601-7\n")
    take(
        study,
        "device,station,start,latitude,longitude\nVR2W-1,Dam,2020-01-01,,\nVR2W-2,Bay,2020-01-01,45,-88\n",
    )
    take(study, "Station,Longitude,Latitude\ndam,-87,44\nBay,0,0\nPool,-86,43\n")
    hear(study, "2021-04-10", "2021-04-20", "2021-05-01")
    hear(study, "2021-04-10", tag="A69-1601-8")
    with study.snapshot() as cursor:
        found = [(one.name, one.latitude, one.detections, one.fish) for one in stations(cursor)]
        months = [(one.period.month, one.detections) for one in activity(cursor, Selection(), "month")]
    assert found == [("Bay", 45, 0, 0), ("Dam", 44, 6, 1), ("Pool", 43, 0, 0)]
    assert months == [(4, 4), (5, 2)]


def test_an_upload_between_two_pages_neither_repeats_nor_skips_a_day(study):
    def page(after):
        with study.snapshot() as cursor:
            return day_page(cursor, Selection(), after, 2)

    hear(study, "2021-04-10", "2021-04-11", "2021-04-12")
    first = page(None)
    hear(study, "2021-04-01", "2021-04-13")
    assert [one.day.day for one in first.items + page(first.next).items] == [10, 11, 12, 13]
