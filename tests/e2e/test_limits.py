"""Each refusal comes from a service whose memory is capped, and that goes on answering."""

import gzip
import io
import resource
import socket
import sys
import zipfile
from itertools import chain, repeat
from pathlib import Path

import pytest

from tests.running import serving
from tests.studies import MLE, VUE_HEADER, vue

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="the cap on memory is Linux's")
ROOM = 600 * 2**20
MIB = b"x" * 2**20
PING = vue(("2021-04-10 10:00:00", "VR2W-1", 7))


@pytest.fixture(scope="module")
def capped(tmp_path_factory):
    folder = tmp_path_factory.mktemp("capped") / "study"
    folder.mkdir()
    with serving(folder, MLE + "[limits]\nupload_mib = 700\n") as service:
        service.upload(vue(("2020-04-10 10:00:00", "VR2W-1", 7)))
        service.http.post("runs").raise_for_status()
        status = Path(f"/proc/{service.process.pid}/status").read_text()
        used = int(status.split("VmData:")[1].split()[0]) * 1024
        resource.prlimit(service.process.pid, resource.RLIMIT_DATA, (used + ROOM,) * 2)
        yield service
        assert service.upload(vue(("2022-04-10 10:00:00", "VR2W-1", 7)))["added"] == 1
        assert list((folder / "raw" / ".arriving").iterdir()) == []


def zipped(members, claimed=None):
    with zipfile.ZipFile(buffer := io.BytesIO(), "w") as archive:
        for name, content in members.items():
            archive.writestr(name, content)
        if claimed:
            archive.filelist[0].file_size = claimed
    return buffer.getvalue()


def many_seasons():
    return {"histories": {"ch": ["1" * 201]}, "model": {"likelihood": "cjs"}}


def many_parameters():
    rows = {"histories": {"ch": ["1" * 60] * 40, "site": [f"s{at}" for at in range(40)]}}
    return rows | {"model": {"likelihood": "cjs", "S": "~site*time"}}


FORM = b'--b\r\nContent-Disposition: form-data; name="file"; filename="a.csv"\r\n\r\n'
CASES = {
    "an upload": ("uploads", lambda: {"content": repeat(MIB, 701)}, "limit of 700 MiB"),
    "a form": (
        "uploads",
        lambda: {
            "content": chain([FORM], repeat(MIB, 701)),
            "headers": {"Content-Type": "multipart/form-data; boundary=b"},
        },
        "limit of 700 MiB",
    ),
    "a line": (
        "uploads",
        lambda: {"content": gzip.compress(VUE_HEADER.encode()) + gzip.compress(MIB) * 4000},
        "longer than 1 MiB",
    ),
    "a gzip bomb": (
        "uploads",
        lambda: {"content": gzip.compress(PING.encode()) + gzip.compress(b"\n" * 2**24) * 3000},
        "expands",
    ),
    "a zip bomb": ("uploads", lambda: {"content": zipped({"a.csv": PING}, 2**36)}, "expands past 32 GiB"),
    "one in the other": (
        "uploads",
        lambda: {
            "content": zipped({f"{at}.gz": gzip.compress(PING.encode() + bytes(2**22)) for at in range(40)})
        },
        "200 times",
    ),
    "entries": (
        "uploads",
        lambda: {"content": zipped({f"{at}.csv": "" for at in range(10_001)})},
        "10,000 files",
    ),
    "a batch": ("devices/Weir/lines", lambda: {"content": repeat(MIB, 17)}, "over 16 MiB"),
    "a ruling": ("rulings", lambda: {"content": repeat(MIB, 2)}, "over 1 MiB"),
    "an estimate": ("estimate/growth", lambda: {"content": repeat(MIB, 33)}, "over 32 MiB"),
    "seasons": ("estimate/survival", lambda: {"json": many_seasons()}, "200"),
    "parameters": ("estimate/survival", lambda: {"json": many_parameters()}, "400"),
}


@pytest.mark.parametrize("case", CASES)
def test_input_past_a_limit_is_refused_with_that_limit(capped, case):
    route, request, limit = CASES[case]
    answer = capped.http.post(route, **request())
    assert answer.status_code in (413, 422)
    assert limit in answer.json()["detail"]


def test_an_upload_that_states_its_size_is_refused_before_its_body(capped):
    with socket.create_connection(("127.0.0.1", capped.http.base_url.port), timeout=30) as link:
        link.sendall(
            b"POST /api/v1/uploads HTTP/1.1\r\nHost: localhost\r\nContent-Length: 3000000000\r\n\r\n"
        )
        assert link.recv(100).startswith(b"HTTP/1.1 413")


def test_names_reach_nothing_outside_the_study(capped):
    outside = capped.folder.parent
    names = ["../out.csv", "../../out.csv", f"{outside}/out.csv", "..\\..\\out.csv"]
    receipt = capped.upload(zipped(dict.fromkeys(names, PING)), filename="../../out.zip")
    assert (receipt["file"], receipt["added"]) == ("out.zip", 1)
    assert [
        path
        for path in outside.parent.rglob("out.*")
        if outside in (*path.parents, path.parent / outside.name)
    ] == []
