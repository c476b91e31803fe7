import json
import re
import threading
import time
from contextlib import contextmanager
from datetime import UTC, datetime, timedelta
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest

from fishweir.schemas.errors import StudyUnavailable
from fishweir.schemas.records.lines import LineBatch
from fishweir.service.intake.lines import take_lines
from fishweir.service.records.backup import backup_chunks, save_backup
from fishweir.service.refit.scheduling.scheduler import Scheduler
from fishweir.service.upkeep import alerts, rounds
from fishweir.service.upkeep.backups import scheduled_backups
from fishweir.service.upkeep.events import Silence
from tests.running import fishweir, until
from tests.studies import MLE, query, small_fishery, take


@pytest.fixture
def hook():
    """A web hook that keeps the messages that it accepts."""

    class Handler(BaseHTTPRequestHandler):
        def do_POST(self):
            message = json.loads(self.rfile.read(int(self.headers["Content-Length"])))["message"]
            server.messages += [message] * (server.status == 200)
            self.send_response(server.status)
            self.end_headers()

        def do_GET(self):
            server.beats += 1
            self.send_response(server.status)
            self.end_headers()

    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        server.messages, server.status, server.beats = [], 200, 0
        server.settings = MLE + f'[alerts]\nurls = ["json://user:hush@127.0.0.1:{server.server_port}"]\n'
        threading.Thread(target=server.serve_forever).start()
        yield server
        server.shutdown()


@contextmanager
def kept_up(study):
    with Scheduler(study) as scheduler:
        rounds.Upkeep(scheduler)
        yield scheduler


def test_each_event_is_sent_once_through_refits_and_restarts(new_study, hook, monkeypatch):
    monkeypatch.setattr(rounds, "LOW_DISK", 0)
    settings = hook.settings + "silent_hours = 0.0001\n"
    study = new_study(settings)
    take(study, small_fishery()[0])
    take(study, "season,cap\n2019,10\n2020,80\n")
    take_lines(
        study,
        "Weir",
        LineBatch(stream="s", first=1, lines=[{"time": "2024-04-30T19:45:00Z", "text": "hello"}]),
    )
    with kept_up(study) as scheduler:
        until(lambda: len(hook.messages) == 2)
        scheduler.refit_now()
    with kept_up(study):
        (study.folder / "study.toml").write_text(settings + "urls = 1")
        until(lambda: len(hook.messages) >= 3)
    cap, silent, broken = sorted(hook.messages)
    assert re.match(r"The 2020 safe cap \(all fish\) is \d+ fish, and sound. The rule's cap is \d+. ", cap)
    assert "The 2020 harvest (all fish) has reached" in cap
    assert cap.endswith("of the cap of 80.")
    assert (silent[:31], broken[:10]) == ("The reader Weir has been silent", "study.toml")
    assert (
        "hush"
        not in str(query(study, "from state, assessments")) + (study.folder / "alerts.json").read_text()
    )


def test_an_alert_is_tried_again_and_an_event_that_returns_is_new(new_study, hook, monkeypatch):
    study, hook.status = new_study(hook.settings), 500
    sender, failed = alerts.Alerts(study.folder), {"refit": "It failed."}
    assert sender.follow(study.settings, failed).startswith("Address 1 of alerts.urls did not take")
    hook.status = 200
    monkeypatch.setattr(alerts, "RETRY_SECONDS", 0)
    assert [sender.follow(study.settings, events) for events in (failed, {}, failed)] == [""] * 3
    assert hook.messages == ["It failed."]
    monkeypatch.setattr(alerts, "OVER_SECONDS", 0)
    for events in ({}, failed):
        sender.follow(study.settings, events)
    fishweir("alert", "-s", study.folder)
    assert [message[:10] for message in hook.messages] == ["It failed.", "It failed.", "This is a "]


def test_scheduled_backups_keep_the_newest_and_leave_other_files(new_study, tmp_path):
    study = new_study(MLE + f"[backups]\nevery_hours = 0.0003\nkeep = 2\nfolder = '{tmp_path}'\n")
    save_backup(backup_chunks(study), other := tmp_path / "fishweir-other-20200101T000000Z.zip")
    seen = set()
    with kept_up(study):
        until(lambda: seen.update(scheduled_backups(study).values()) or len(seen) >= 3)
    assert len(scheduled_backups(study)) == 2
    assert (min(seen).exists(), max(seen).exists(), other.exists()) == (False, True, True)


def test_a_failed_backup_is_shown_and_alerted(new_study, hook, tmp_path, monkeypatch):
    monkeypatch.setattr(rounds, "LOW_DISK", 0)
    study = new_study(hook.settings + f"[backups]\nevery_hours = 24\nfolder = '{tmp_path}/unmounted/disk'\n")
    with kept_up(study) as scheduler:
        (message,) = until(lambda: hook.messages)
        assert scheduler.status().upkeep_problems == {"backups": message}
        assert "backup failed" in message


def test_a_store_that_cannot_be_written_is_alerted_and_stops_the_heartbeat(new_study, hook, monkeypatch):
    monkeypatch.setattr(rounds, "LOW_DISK", 0)
    beat = f'heartbeat_url = "http://127.0.0.1:{hook.server_port}/hush"\nheartbeat_minutes = 0.001\n'
    study = new_study(hook.settings + beat)
    take(study, "season,cap\n2019,10\n")
    journal = study.journal.path.read_bytes()
    with kept_up(study) as scheduler:
        until(lambda: hook.beats)
        study.journal.path.write_bytes(b"")
        with pytest.raises(StudyUnavailable):
            take(study, "season,cap\n2020,10\n")
        assert until(lambda: hook.messages)[0].startswith("The store cannot be used")
        time.sleep(0.2)
        beats = hook.beats
        time.sleep(1.2)
        assert hook.beats == beats
        study.journal.path.write_bytes(journal)
        hook.status = 404
        take(study, "season,cap\n2020,10\n")
        problem = until(lambda: scheduler.status().upkeep_problems.get("heartbeat"))
        assert ("answered 404" in problem, "hush" in problem) == (True, False)


def test_a_service_that_cannot_open_its_store_says_so_once(tmp_path, hook):
    (tmp_path / "study.toml").write_text(hook.settings)
    (tmp_path / "weir.duckdb").write_bytes(b"noise" * 5000)
    for _ in range(2):
        fishweir("serve", "-s", tmp_path, "--port", 0, status=1)
    (message,) = hook.messages
    assert "is damaged. Run `fishweir rebuild`" in message


def test_silence_is_noticed_although_the_clock_was_set_back():
    silence, contacts = Silence(), {"Weir": datetime.now(UTC) + timedelta(days=400)}
    assert silence.of_over(1e-5, contacts) == {}
    assert until(lambda: silence.of_over(1e-5, contacts)) == contacts
