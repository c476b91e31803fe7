import pytest

from fishweir.service.histories.current import current_histories
from fishweir.service.histories.encounters import single
from tests.studies import SPRING, hear, histories, take

HEADER = "time,event,fish_id,pit_tag,acoustic_tag,tag_life_days,external_tag\n"
# Another fish, which carries the study on to 2024.
LAST = "2024-04-15,capture,Z,3DD.0000000009\n"


def handle(study, *rows):
    take(study, HEADER + "".join(row + "\n" for row in rows) + LAST)


@pytest.mark.parametrize(
    ("later", "history"),
    [
        (["2023-04-15,capture,F", "2024-02-15,harvest,F"], [1, 0, 0, 1, -1]),
        (["2021-03-31 23:59,harvest,F"], [1, -1]),
        (["2021-04-01 00:00,harvest,F"], [1, 0, -1]),
        (["2021-05-31 23:59,capture,F", "2022-06-01 00:00,capture,F"], [1, 1, 0, 0, 0]),
        (["2021-02-15,found_dead,F"], [1, 0, 0, 0, 0]),
        (["2021-04-15,angler_release,F"], [1, 0, 0, 0, 0]),
        (["2021-02-15,harvest,F", "2022-04-15,capture,F"], [1, -1]),
        (["2025-02-15,harvest,F"], [1, 0, 0, 0, 0, -1]),
        (["2199-04-15,capture,F"], [1, 0, 0, 0, 0]),
    ],
)
def test_a_pit_history(study, later, history):
    handle(study, "2020-04-15,capture,F,3DD.003E04BB21", *later)
    assert histories(study, "pit")["F"] == (2020, history)


def test_each_stream_has_its_own_live_encounters(study):
    handle(
        study,
        "2020-04-15,capture,F,3DD.003E04BB21,A69-1601-7,,T1",
        "2021-04-15,capture,F",
        "2022-04-15,angler_release,F",
    )
    hear(study, "2023-04-15")
    hear(study, "2024-04-15", tag="989.001040497441", count=1)
    assert [histories(study, stream)["F"][1] for stream in ("pit", "acoustic", "external")] == [
        [1, 1, 0, 0, 1],
        [1, 0, 0, 1, 0],
        [1, 1, 1, 0, 0],
    ]


def test_a_history_starts_at_the_first_encounter_inside_a_window(study):
    handle(study, "2020-09-15,capture,F,,A69-1601-7", "2020-09-15,capture,Never,,A69-1601-8")
    hear(study, "2020-04-15", "2022-04-15")
    assert histories(study, "acoustic") == {"F": (2022, [1, 0, 0])}


def test_silence_after_battery_expiry_is_not_death(study):
    # The battery runs out on 15 May 2022, before that window closes.
    handle(study, "2020-04-15,capture,F,,A69-1601-7,760", "2022-02-15,harvest,F")
    hear(study, "2021-04-15")
    assert histories(study, "acoustic") == {"F": (2020, [1, 1])}


def test_a_reused_transmitter_speaks_for_the_fish_that_has_it(study):
    handle(
        study, "2020-04-15,capture,A,,A69-1601-7", "2021-02-15,harvest,A", "2022-04-15,capture,B,,A69-1601-7"
    )
    hear(study, "2021-04-15", "2023-04-15")
    assert histories(study, "acoustic") == {"A": (2020, [1, -1]), "B": (2022, [1, 1, 0])}


def test_an_acoustic_detection_needs_company_on_its_own_receiver(study):
    handle(study, "2020-04-15,capture,F,,A69-1601-7")
    hear(study, "2021-04-15 10:00", "2021-04-15 11:01", "2022-04-15 23:40", "2023-04-15 10:00", count=1)
    hear(study, "2022-04-16 00:40", count=1)
    hear(study, "2023-04-15 10:01", count=1, device="VR2W-2")
    assert histories(study, "acoustic")["F"][1] == [1, 0, 1, 0, 0]
    (study.folder / "study.toml").write_text(SPRING + "[quality]\ncompany_minutes = 90\n")
    assert histories(study, "acoustic")["F"][1] == [1, 1, 1, 0, 0]
    (study.folder / "study.toml").write_text(SPRING + "[quality]\nexclude = []\n")
    assert histories(study, "acoustic")["F"][1] == [1, 1, 1, 1, 0]


def test_only_a_device_that_has_deployments_can_be_outside_them(study):
    handle(study, "2020-04-15,capture,F,,A69-1601-7")
    take(study, "device,station,start,end\nVR2W-1,Dam,2021-01-01,2021-12-31\n")
    hear(study, "2021-04-15", "2022-04-15")
    hear(study, "2023-04-15", device="VR100-1")
    assert histories(study, "acoustic")["F"][1] == [1, 1, 0, 1, 0]
    assert "F in 2022" in current_histories(study).warnings[0]


def test_a_window_is_in_the_studys_zone_and_named_for_the_year_that_it_closes(new_study):
    study = new_study('timezone = "UTC-6"\n[season]\nwindow = ["12-01", "01-31"]\n')
    handle(study, "2019-12-15,capture,F,,A69-1601-7")
    hear(study, "2021-02-01 05:59Z", "2022-02-01 06:01Z", "2022-12-01 05:59Z", "2023-12-01 06:01Z")
    assert histories(study, "acoustic") == {"F": (2020, [1, 1, 0, 0, 1])}


def test_last_ends_every_history(new_study):
    study = new_study(SPRING + "last = 2021\n")
    handle(study, "2020-04-15,capture,F,3DD.003E04BB21", "2021-04-15,capture,F", "2022-02-15,harvest,F")
    assert histories(study, "pit") == {"F": (2020, [1, 1])}


def test_a_season_without_encounters_is_unsampled_and_a_harvest_does_not_complete_one(study):
    handle(study, "2021-04-15,capture,F,3DD.003E04BB21", "2023-04-15,capture,F", "2025-02-15,harvest,F")
    found = single(current_histories(study).where("pit"), "pit")[0].streams["pit"]
    assert found.sampled.tolist() == [True, False, True, True, False]
    assert found.provisional.tolist() == [False, False, False, True, True]


def test_a_long_window_earns_a_warning(new_study):
    assert "short sampling period" in current_histories(new_study('timezone = "UTC"')).warnings[0]


def test_histories_never_read_the_detections(study):
    handle(study, "2020-04-15,capture,F,,A69-1601-7")
    hear(study, "2021-04-15")
    with study.snapshot() as cursor:
        cursor.execute("drop table pings")
    assert histories(study, "acoustic")["F"][1] == [1, 1, 0, 0, 0]
