import io

import polars as pl
import pytest

from tests.running import serving
from tests.studies import SPRING, vr100, vue

HANDLINGS = (
    "time,event,fish_id,sex,pit_tag,acoustic_tag\n"
    "2020-04-15,capture,=1+1,F,3DD.003E04BB21,A69-1601-7\n"
    "2020-04-16,capture,a/b,M,,A69-1601-8\n"
    "2022-02-15,harvest,=1+1,,,\n"
)
PINGS = [(f"2021-04-10 10:0{minute}:00", f"VR2W-{7 + minute % 2}", 7 + minute // 4) for minute in range(6)]


@pytest.fixture(scope="module")
def api(tmp_path_factory):
    settings = 'group_by = ["sex"]\n' + SPRING + '[survival]\nmethod = "mle"\n'
    with serving(tmp_path_factory.mktemp("api"), settings) as service:
        for content in (HANDLINGS, vue(*PINGS), "device,station,start\nVR2W-7,Dam,2021-01-01\n"):
            service.upload(content)
        yield service


@pytest.mark.parametrize(
    ("filters", "minutes"),
    [
        ({}, [0, 1, 2, 3, 4, 5]),
        ({"fish": "a/b"}, [4, 5]),
        ({"fish": "989.001040497441"}, [0, 1, 2, 3]),
        ({"tag": "a69 1601 8"}, [4, 5]),
        ({"device": "vr2w_8"}, [1, 3, 5]),
        ({"station": "dam", "fish": "=1+1"}, [0, 2]),
        ({"from": "2021-04-10T04:02-06:00", "to": "2021-04-10 10:04"}, [2, 3]),
        ({"flag": "isolated"}, [4, 5]),
        ({"station": "' or 1=1 --"}, []),
    ],
)
def test_detections_are_filtered_and_paged(api, filters, minutes):
    found, cursor = [], ""
    while cursor is not None:
        page = api.get("detections", limit=2, cursor=cursor, **filters)
        found, cursor = found + page["items"], page["next"]
    assert [int(one["time"][14:16]) for one in found] == minutes


def test_csv_keeps_a_formula_from_running_and_parquet_keeps_it_as_it_is(api):
    csv, parquet = (
        io.BytesIO(api.http.get(f"detections?format={one}").content) for one in ("csv", "parquet")
    )
    assert pl.read_csv(csv)["fish"].to_list() == ["'=1+1"] * 4 + ["a/b"] * 2
    assert pl.read_parquet(parquet)["fish"].to_list() == ["=1+1"] * 4 + ["a/b"] * 2


def test_a_fish_has_its_tags_handlings_and_histories(api):
    assert [one["id"] for one in api.get("fish")["items"]] == ["=1+1", "a/b"]
    fish = api.get("fish/3dd003e04bb21")
    assert (fish["id"], len(fish["tags"]), len(fish["handlings"])) == ("=1+1", 2, 2)
    assert {one["stream"]: one["history"] for one in fish["histories"]} == {
        "acoustic": [1, 1, -1],
        "pit": [1, 0, -1],
    }
    assert api.get("fish/a/b")["sex"] == "male"


@pytest.mark.parametrize(
    ("search", "found"),
    [("989 001040497441", ["=1+1"]), ("4bb2", ["=1+1"]), ("1601", ["=1+1", "a/b"]), ("%", [])],
)
def test_fish_are_searched_by_any_spelling_or_part_of_a_tag(api, search, found):
    assert [one["id"] for one in api.get("fish", search=search)["items"]] == found


def test_histories_come_as_json_csv_and_for_mark(api):
    (history,) = api.get("histories", stream="acoustic", sex="female")["items"]
    assert (history["first_season"], history["harvested_at"]) == (2020, "2022-02-15T00:00:00Z")
    assert api.http.get("histories?format=csv&stream=pit").text.splitlines()[1].endswith(",1,0,-1")
    assert api.http.get("histories?format=inp&stream=acoustic").text.splitlines()[1:] == [
        "110 1 0;",
        "100 0 1;",
    ]


def test_status_counts_what_is_stored(api):
    status = api.get("status")
    assert (status["detections"], status["fish"], status["data_version"]) == (6, 2, 4)


@pytest.mark.parametrize(
    ("verb", "route", "body", "status", "cause"),
    [
        ("POST", "uploads?filename=a.csv", "hello", 422, "a.csv is in no format"),
        ("POST", "uploads", "", 422, "is empty"),
        ("POST", "uploads?timezone=Mars", HANDLINGS, 422, "not a time zone"),
        ("POST", "uploads?timezone=UTC-6", HANDLINGS, 409, "already stored"),
        ("DELETE", "uploads/9", None, 404, "no upload '9'"),
        ("GET", "fish/nobody", None, 404, "No fish"),
        ("GET", "runs/999", None, 404, "no run 999"),
        ("GET", "detections?cursor=x", None, 422, "not a cursor"),
        ("GET", "detections?from=yesterday", None, 422, "from"),
        ("GET", "detections?limit=10001", None, 422, "limit"),
        ("GET", "histories?format=inp", None, 422, "one stream"),
        ("POST", "devices/Weir/lines", "{", 422, "Invalid JSON"),
        ("POST", "devices/Weir/lines", '{"stream": "s", "first": 0, "lines": []}', 422, "first"),
        ("POST", "uploads?replaces=9", HANDLINGS, 404, "no upload '9'"),
        ("DELETE", "rulings/99", None, 404, "no such decision"),
        ("GET", "flags?flag=odd", None, 422, "isolated"),
        ("GET", "nothing", None, 404, "/docs"),
    ],
)
def test_an_error_is_a_problem_document_with_its_cause(api, verb, route, body, status, cause):
    answer = api.http.request(verb, route, content=body)
    assert (answer.status_code, answer.headers["content-type"]) == (status, "application/problem+json")
    assert cause in answer.json()["detail"]


@pytest.mark.parametrize("route", ["flags", "residences"])
def test_findings_and_residences_are_paged(api, route):
    whole, first = api.get(route)["items"], api.get(route, limit=1)
    assert first["items"] + api.get(route, cursor=first["next"])["items"] == whole


def test_a_ruling_with_a_mistyped_key_is_refused(api):
    answer = api.http.post(
        "rulings", json={"verdict": "exclude", "fish": "a/b", "form": "2021-01-01", "reason": "x"}
    )
    assert (answer.status_code, answer.json()["detail"][:5]) == (422, "form:")


def test_a_form_upload_is_listed_and_can_be_withdrawn(service):
    content = vr100(("2021-04-10 10:00:00.000", 7), ("2021-04-10 noon", 7))
    form = {"file": ("../VR100_10913_D2021.csv", content)}
    receipt = service.http.post("uploads", files=form, data={"timezone": "UTC-6"}).json()
    assert (receipt["file"], receipt["added"], receipt["rejected"]) == ("VR100_10913_D2021.csv", 1, 1)
    assert service.get("detections")["items"][0]["time"] == "2021-04-10T16:00:00Z"
    assert service.get(f"uploads/{receipt['id']}")["rejections"][0]["line"] == 3
    assert service.http.delete(f"uploads/{receipt['id']}").json()["withdrawn_at"]
    assert service.get("detections") == {"items": [], "next": None}
