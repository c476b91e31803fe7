"""The main road on Windows. `make windows-test` runs it under Wine."""

import asyncio
import logging
import socket
import sys
from datetime import datetime

import pytest

from fishweir.service.cli.event_loop import new_loop
from fishweir.service.store.folder import service_key
from fishweir.service.workers.local import Processes
from fishweir.service.workers.machine import Machine
from tests.reader import tag_line
from tests.running import fishweir, fishweir_json, serving, until
from tests.studies import MLE, small_fishery, vue

pytestmark = pytest.mark.skipif(sys.platform != "win32", reason="`make windows-test` runs it")


def download(tag):
    return vue(*((str(datetime(2020, 4, 10, 10, minute)), "VR2W-1", tag) for minute in range(30)))


def test_from_files_to_caps_and_through_a_backup(tmp_path):
    lake, copy = tmp_path / "Lac à l'eau", tmp_path / "copy"
    (tmp_path / "fish.csv").write_text(small_fishery()[0])
    fishweir("init", lake, "--timezone", "America/Vancouver", "--window", "04-01", "05-31")
    fishweir("ingest", "-s", lake, tmp_path / "fish.csv")
    (best,) = fishweir_json("refit", "-s", lake, "--method", "mle")["headline"]
    sampled = fishweir("refit", "-s", lake, "--method", "bayes")
    assert "g++" not in sampled.stderr
    assert "BLAS" not in sampled.stderr
    results = fishweir_json("export", "results", "-s", lake)
    assert (results["method"], results["caps"] != []) == ("bayes", True)
    assert results["headline"][0]["S"]["estimate"] == pytest.approx(best["S"]["estimate"], abs=0.02)
    fishweir("report", "-s", lake, "-o", tmp_path / "report.html")
    fishweir("backup", "-s", lake, tmp_path / "lake.zip")
    fishweir("restore", "-s", copy, tmp_path / "lake.zip")
    assert fishweir_json("export", "results", "-s", copy) == results
    rebuilt = fishweir_json("rebuild", "-s", copy)
    assert rebuilt["before"]["fish"] == rebuilt["after"]["fish"] > 0


def test_every_door_of_a_service(tmp_path, tmp_path_factory):
    laptop = tmp_path_factory.mktemp("laptop")
    for tag in (2, 3):
        (laptop / f"{tag}.csv").write_text(download(tag))
    with socket.create_server(("127.0.0.1", 0)) as reader:
        settings = MLE + f'[devices.Weir]\nport = "socket://127.0.0.1:{reader.getsockname()[1]}"\n'
        with serving(tmp_path, settings) as service, reader.accept()[0] as cable:
            cable.sendall(f"{tag_line(1)}\r\n".encode())
            service.upload(small_fishery()[0])
            (tmp_path / "inbox" / "1.csv").write_text(download(1))
            sent = fishweir_json("send", laptop / "2.csv", "--to", service.url, "--again")
            assert [receipt["added"] for receipt in sent] == [30]
            until(lambda: service.get("status")["detections"] == 61, 120)
            assert service.fresh_results()["survival"] != []
            answer = service.http.post("estimate/gof", json={"ch": ["1101", "1011", "1110", "0110"]})
            assert answer.status_code == 200
            fishweir("token", "create", "-s", tmp_path, "--role", "read")
            assert service.http.get("status").status_code == 401
            assert fishweir_json("ingest", "-s", tmp_path, laptop / "3.csv")[0]["added"] == 30
            assert service_key(tmp_path).encode() not in (tmp_path / "weir.key").read_bytes()
    fishweir("export", "detections", "-s", tmp_path, "-o", laptop / "all.csv")
    assert len((laptop / "all.csv").read_text().splitlines()) == 1 + 91


def test_a_client_that_drops_while_it_is_accepted_leaves_the_port_open(monkeypatch, caplog):
    accept, drops = asyncio.IocpProactor.accept, [OSError(22, "The name is no longer available", None, 64)]

    def dropping(proactor, listener):
        if not drops:
            return accept(proactor, listener)
        failed = asyncio.get_running_loop().create_future()
        failed.set_exception(drops.pop())
        return failed

    async def greeted():
        async with await asyncio.start_server(lambda _, to: to.write(b"hi"), "127.0.0.1", 0) as server:
            await asyncio.sleep(0.2)
            answer, _ = await asyncio.open_connection(*server.sockets[0].getsockname())
            return await answer.read(2)

    monkeypatch.setattr(asyncio.IocpProactor, "accept", dropping)
    with asyncio.Runner(loop_factory=new_loop) as runner, caplog.at_level(logging.ERROR):
        assert (runner.run(greeted()), drops, caplog.text) == (b"hi", [], "")


def test_a_large_machine_gets_a_pool_that_windows_allows():
    pool = Processes(Machine(cores=128, memory=2**40).workers)
    assert pool.result(pool.submit(abs, -2)) == 2
    pool.close()
