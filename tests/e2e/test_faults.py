import json
import signal
import socket
import sys
from concurrent.futures import ThreadPoolExecutor

import psutil
import pytest

from tests.running import fishweir, fishweir_json, serving, until
from tests.soak.faults import Clock, filled, small_volume
from tests.soak.season import Season
from tests.studies import MLE, small_fishery, vue

READS = (
    "status",
    "results",
    "detections",
    "detections?format=csv",
    "histories",
    "fish",
    "uploads",
    "devices",
    "flags",
)
posix = pytest.mark.skipif(sys.platform != "linux", reason="it needs Linux's signals and limits")


def pings(id, count=50):
    return vue(
        *(
            (f"2021-04-{1 + at // 1440:02} {at // 60 % 24:02}:{at % 60:02}:00", "VR2W-1", id)
            for at in range(count)
        )
    )


@pytest.mark.long
@pytest.mark.skipif(not Clock.LIBRARY, reason="libfaketime is not installed")
def test_a_few_kills_and_clock_steps_lose_double_and_halve_nothing(tmp_path, tmp_path_factory):
    assert Season(tmp_path, tmp_path_factory.mktemp("field"), seed=7).run(kills=3)["detections"] > 0


@pytest.mark.long
def test_twenty_uploaders_and_twenty_readers_get_no_server_error(service):
    service.upload(small_fishery()[0])

    def work(number):
        with service.client() as client:
            if number % 2:
                return [client.get(f"/api/v1/{READS[(number + at) % len(READS)]}") for at in range(5)]
            return [client.post("/api/v1/uploads", content=pings(id)) for id in (number + 1, 999)]

    with ThreadPoolExecutor(40) as pool:
        answers = [answer for some in pool.map(work, range(40)) for answer in some]
    assert [answer.text for answer in answers if answer.status_code != 200] == []
    assert service.get("status")["detections"] == 21 * 50


@posix
def test_writes_that_the_system_refuses_lose_nothing_and_the_service_recovers(service):
    import resource

    acknowledged, refused = service.upload(pings(1))["added"], []
    # No file can grow past this, so the upload fails in the archive, or later in the store's log.
    for id, (count, limit) in enumerate([(30_000, 2**20), (5000, 2**18), (50, 2**12)], start=2):
        resource.prlimit(service.process.pid, resource.RLIMIT_FSIZE, (limit, resource.RLIM_INFINITY))
        answer = service.http.post("uploads", content=pings(id, count))
        assert (answer.status_code, "free space" in answer.text) == (503, True)
        refused.append(pings(id, count))
    resource.prlimit(service.process.pid, resource.RLIMIT_FSIZE, (resource.RLIM_INFINITY,) * 2)
    assert service.get("status")["detections"] == acknowledged
    assert [service.upload(content)["added"] for content in refused] == [30_000, 5000, 50]
    rebuilt = fishweir_json("rebuild", "-s", service.folder)
    assert rebuilt["before"]["detections"] == rebuilt["after"]["detections"] == 35_100


@pytest.mark.long
@posix
@pytest.mark.parametrize("reserve", [2**25, -(2**40)], ids=["seen coming", "without warning"])
def test_a_disk_that_fills_loses_nothing_and_the_service_recovers(tmp_path, reserve):
    code = "from fishweir.service.store import disk; from fishweir.service.cli import main; "
    code += f"disk.RESERVE = {reserve}; main()"
    with small_volume(tmp_path, 64) as mounted:
        if not mounted:
            pytest.skip("only root can mount a small disk")
        with serving(tmp_path, MLE, command=(sys.executable, "-c", code)) as service:
            stored, statuses = service.upload(pings(1))["added"], []
            for id, room in enumerate((0, 2**19, 2**20, 3 * 2**19, 2**21, 2**22), start=2):
                with filled(tmp_path, room):
                    answer = service.http.post("uploads", content=pings(id, 20_000))
                    statuses.append(answer.status_code)
                    assert answer.is_success or (answer.status_code, "free space" in answer.text) == (
                        503,
                        True,
                    )
                    assert service.get("status")["detections"] == stored + 20_000 * answer.is_success
                stored += 20_000 * answer.is_success + service.upload(pings(id, 20_000))["added"]
            assert (statuses[0], stored) == (503, 120_050)
        assert fishweir_json("rebuild", "-s", tmp_path)["after"]["detections"] == stored


def test_a_broken_study_toml_and_a_second_service_each_get_a_message(service):
    assert (
        f"already being served at {service.url}" in fishweir("serve", "-s", service.folder, status=1).stderr
    )
    (service.folder / "study.toml").write_text("timezone = ")
    assert "last good settings" in service.upload(pings(1))["warnings"][0]
    assert service.get("status")["error"].startswith("study.toml is not valid TOML")
    (service.folder / "study.toml").write_text(MLE)
    assert (service.fresh_results()["data_version"], service.get("status")["state"]) == (2, "current")


@posix
def test_sigterm_lets_an_upload_finish_and_leaves_a_tidy_folder(tmp_path):
    log, content = tmp_path / "service.log", pings(1).encode()
    with log.open("w") as file, serving(tmp_path, MLE, stderr=file) as service:
        assert service.client().get("/healthz").json() == {"status": "ok"}
        with socket.create_connection(("127.0.0.1", service.http.base_url.port), timeout=60) as link:
            link.sendall(
                b"POST /api/v1/uploads HTTP/1.1\r\nHost: localhost\r\nContent-Length: %d\r\n\r\n"
                % len(content)
            )
            until(lambda: list(tmp_path.glob("raw/.arriving/*")))
            service.process.send_signal(signal.SIGTERM)
            link.sendall(content)
            assert link.recv(100).startswith(b"HTTP/1.1 200")
        assert service.process.wait(60) == 0
    assert [json.loads(line) for line in log.read_text().splitlines()][-1]["message"] == "Stopped."
    assert sorted(path.name for path in tmp_path.glob("weir.*") if path.suffix != ".lock") == ["weir.duckdb"]


@pytest.mark.long
def test_a_backup_made_while_serving_restores_to_the_same_results(service, tmp_path_factory):
    elsewhere = tmp_path_factory.mktemp("elsewhere")
    service.upload(small_fishery()[0])
    results = service.http.post("runs").json()
    assert "not an earlier backup" in fishweir("backup", service.folder / "study.toml", status=1).stderr
    fishweir("backup", "-s", service.folder, elsewhere / "lake.zip")
    fishweir("restore", "-s", elsewhere / "lake", elsewhere / "lake.zip")
    assert fishweir_json("export", "results", "-s", elsewhere / "lake") == results
    (elsewhere / "lake" / "weir.duckdb").write_bytes(b"noise" * 5000)
    assert "fishweir rebuild" in fishweir("uploads", "-s", elsewhere / "lake", status=1).stderr
    assert (
        fishweir_json("rebuild", "-s", elsewhere / "lake")["after"]["fish"] == service.get("status")["fish"]
    )


@posix
def test_slow_estimates_block_no_other_and_do_not_outlive_the_service(service):
    histories = [
        "1" + f"{number * 0x9E3779B97F4A7C15 % 2**190:0190b}"[::-1] for number in range(3**120, 3**120 + 40)
    ]
    slow = {"histories": {"ch": histories}, "model": {"likelihood": "cjs", "S": "~time", "p": "~time"}}

    def post(name="survival", body=slow):
        return service.http.post(f"estimate/{name}", json=body)

    with ThreadPoolExecutor(3) as pool:
        fits = [pool.submit(post) for _ in range(3)]
        (busy,) = until(lambda: [fit.result() for fit in fits if fit.done()])
        assert (busy.status_code, "busy" in busy.text, "retry-after" in busy.headers) == (503, True, True)
        assert post("gof", {"ch": ["1101", "1011", "1110"]}).status_code == 200
        (service.folder / "study.toml").write_text(MLE + "[limits]\nestimate_seconds = 1\n")
        assert sum("stopped after 1 seconds" in fit.result().text for fit in fits) == 2
        (service.folder / "study.toml").write_text(MLE)
        children = psutil.Process(service.process.pid).children()
        idle = sum(sum(child.cpu_times()[:2]) for child in children)
        last = pool.submit(post)
        until(lambda: sum(sum(child.cpu_times()[:2]) for child in children) > idle + 0.3)
        service.process.terminate()
        assert ("is stopping" in last.result().text, service.process.wait(60)) == (True, 0)
    assert psutil.wait_procs(children, 60)[1] == []


@pytest.mark.long
@posix
def test_a_refit_that_hangs_does_not_outlive_sigterm(tmp_path):
    code = "import time; from fishweir.service.refit.scheduling import scheduler; "
    code += "scheduler.assess = lambda *_: time.sleep(9999); from fishweir.service.cli import main; main()"
    with serving(tmp_path, MLE, command=(sys.executable, "-c", code)) as service:
        until(lambda: service.get("status")["state"] == "fitting")
    assert (service.process.returncode, (tmp_path / "weir.address").exists()) == (0, False)
