"""The faults in turn, at seeded moments, with every row checked after each."""

import random
import socket
import subprocess
import sys
import time
from collections import Counter
from contextlib import closing, suppress
from email.utils import parsedate_to_datetime
from statistics import median

import psutil

from tests.running import serving, until
from tests.soak.crew import Crew
from tests.soak.faults import Clock, filled
from tests.studies import MLE, small_fishery

KILLS = ("at work", "relay", "refitting", "migrating", "send", "at work", "starting", "at work")
STEPS = (-3600, 86_400, -400 * 86_400, 30 * 86_400, 0)
# The service, as a later release with this many more migrations. Each has the ledger out for a while.
LATER = """
from fishweir.service.cli import main
from fishweir.service.store import format_version
format_version.MIGRATIONS += {} * ['''
    create table moved as from uploads; delete from uploads;
    select sum(hash(range)) from range(100000000); insert into uploads from moved; drop table moved
''']
main()
"""


class Season:
    def __init__(self, study, elsewhere, seed):
        self.study, self.elsewhere, self.random = study, elsewhere, random.Random(seed)
        self.clock, self.migrations, self.tally = Clock(elsewhere), 0, Counter()
        with socket.create_server(("127.0.0.1", 0)) as free:
            self.port = free.getsockname()[1]
        (study / "study.toml").write_text(MLE)

    def run(self, kills, steady_seconds=0):
        """`kills` are those of the service. The relay and `send` are killed besides."""
        url = f"http://127.0.0.1:{self.port}"
        with self.serving() as service:
            service.upload(small_fishery()[0])
        with closing(Crew(self.study, self.elsewhere, url, random.Random(self.random.random()))) as self.crew:
            self.crew.start()
            turn = 0
            while self.tally["kills of the service"] < kills:
                self.kill(KILLS[turn % len(KILLS)])
                turn += 1
            with self.serving() as service:
                for seconds in STEPS:
                    self.step_clock(service, seconds)
                if self.study.is_mount():
                    self.fill_disk(service)
                if steady_seconds:
                    self.stay_flat(service, steady_seconds)
                self.finish(service)
        return self.tally

    def serving(self):
        return serving(self.study, None, self.port, command=self.command(), **self.options())

    def command(self):
        return sys.executable, "-c", LATER.format(self.migrations)

    def options(self):
        return {"env": self.clock.environment, "stderr": (self.elsewhere / "service.log").open("a")}

    def kill(self, when):
        if when in ("relay", "send"):
            self.crew.kill(when)
            self.tally[f"kills of {when}"] += 1
            return
        self.tally["kills of the service"] += 1
        if when in ("migrating", "starting"):
            self.kill_starting(when == "migrating")
            return
        with self.serving() as service:
            self.crew.check()
            if self.random.random() < 0.2:
                self.clock.set(self.random.choice(STEPS))
                self.tally["clock steps"] += 1
            if when == "refitting":
                until(lambda: service.get("status")["state"] == "fitting", 200)
            # Now and then it lives long enough for the inbox.
            time.sleep(self.random.uniform(0, 8 if self.random.random() < 0.2 else 1.5))
            service.process.kill()

    def kill_starting(self, migrating):
        """A plain start is killed as it replays what the last kill left in the journal."""
        self.migrations += migrating
        lock = self.study / "weir.lock"
        lock.unlink(missing_ok=True)
        for copy in self.study.glob("backups/weir-format-*"):
            copy.unlink()
        with subprocess.Popen(
            [*self.command(), "serve", "-s", self.study, "--port", str(self.port)], **self.options()
        ) as process:
            try:
                until(lambda: list(self.study.glob("backups/weir-format-*")) if migrating else lock.exists())
                time.sleep(self.random.uniform(0, 0.4))
            finally:
                process.kill()

    def step_clock(self, service, seconds):
        self.clock.set(seconds)

        def ahead():
            return parsedate_to_datetime(service.http.get("status").headers["date"]).timestamp() - time.time()

        until(lambda: abs(ahead() - seconds) < 60)
        self.works_by_itself(service)
        self.tally["clock steps"] += 1

    def fill_disk(self, service):
        for room in (0, 2**20, 33 * 2**20):
            with filled(self.study, room):
                if not room:
                    assert service.http.post("uploads", content=small_fishery(seed=6)[0]).status_code == 503
                time.sleep(8)
                self.crew.check()
            self.works_by_itself(service)
            self.tally["full disks"] += 1

    def works_by_itself(self, service):
        """The inbox is emptied and a refit follows, though nobody asks for either."""
        self.tally["files through the inbox as a check"] += 1
        file = self.study / "inbox" / "caps.csv"
        file.write_text(f"season,cap\n2020,{1000 + self.tally['files through the inbox as a check']}\n")
        until(lambda: not file.exists(), 120)
        version = service.get("status")["data_version"]
        until(lambda: (service.get("status")["fitted_version"] or 0) >= version, 200)

    def stay_flat(self, service, seconds):
        """The last third of a stretch with no restart, beside the second. In the first, caches fill."""
        memory, files, end = [], [], time.monotonic() + seconds
        own = psutil.Process(service.process.pid)
        while time.monotonic() < end:
            for route in ("status", "results", "devices", "stations", "flags"):
                service.get(route)
            with suppress(psutil.Error):
                family = [own, *own.children(recursive=True)]
                memory.append(sum(one.memory_info().rss for one in family) / 2**20)
                files.append(sum(one.num_fds() for one in family))
            time.sleep(1)
        third = len(memory) // 3
        for name, values, slack in (("MiB", memory, 1.15), ("open files", files, 1.1)):
            before, after = median(values[third : 2 * third]), median(values[2 * third :])
            self.tally |= {f"{name}, second third": round(before), f"{name}, last third": round(after)}
            assert after <= slack * before, f"{name}: {before} became {after}"

    def finish(self, service):
        self.crew.stop()
        until(lambda: time.sleep(1) or self.crew.post() or self.crew.check(), 300)
        results = service.fresh_results()
        uploads = service.get("uploads", limit=10_000)["items"]
        assert len({one["sha256"] for one in uploads}) == len(uploads)
        service.http.post("rebuild", timeout=3600).raise_for_status()
        assert self.crew.check()
        assert service.fresh_results()["survival"] == results["survival"] != []
        self.tally |= {f"downloads by the {door}": count for door, count in self.crew.doors.items()}
        self.tally |= {"relayed reads": self.crew.reads, "detections": service.get("status")["detections"]}
