"""All who send data: a script, a laptop with `send`, a shared drive, and a reader behind a relay."""

import io
import os
import subprocess
import threading
from collections import Counter
from contextlib import suppress
from datetime import datetime, timedelta

import httpx
import polars as pl

from tests.reader import Reader
from tests.running import COMMAND
from tests.studies import vue

OPENING = datetime(2021, 4, 1)
FIRST_TAG = 10_000


class Crew:
    """Download n has rows that no other has, under the tag n. The reader's read n is of the tag n."""

    def __init__(self, study, folder, url, random):
        self._inbox, self._laptop, self._random = study / "inbox", folder / "laptop", random
        self._http = httpx.Client(base_url=f"{url}/api/v1", trust_env=False, timeout=60)
        self._laptop.mkdir()
        self.sizes, self.acknowledged, self.doors = [], set(), Counter()
        self._unposted, self._on_laptop = [], 0
        self._reader = Reader(folder, {"MTD": []}).__enter__()
        relay = ["relay", self._reader.port, "--device", "Weir", "--reader", "is1001"]
        self._commands = {
            "relay": [*relay, "--to", url],
            "send": ["send", self._laptop, "--watch", "--to", url],
        }
        self._environment = os.environ | {"XDG_DATA_HOME": str(folder)}
        self._processes = {name: self._start(name) for name in self._commands}
        self._stop, self._thread = threading.Event(), None

    @property
    def reads(self):
        return len(self._reader.answers["MTD"])

    def start(self):
        self._stop.clear()
        self._thread = threading.Thread(target=self._work)
        self._thread.start()

    def stop(self):
        self._stop.set()
        if self._thread:
            self._thread.join()

    def close(self):
        self.stop()
        for process in self._processes.values():
            process.kill()
            process.wait()
        self._reader.__exit__()

    def kill(self, name):
        assert self._processes[name].poll() is None, f"{name} has stopped by itself"
        self._processes[name].kill()
        self._processes[name].wait()
        self._processes[name] = self._start(name)

    def check(self):
        """Each download is there whole or not at all, and whole if it has a receipt. Says if all has come."""
        acknowledged = set(self.acknowledged)
        answer = self._http.get("detections?format=parquet").raise_for_status()
        rows = pl.read_parquet(io.BytesIO(answer.content))
        assert not rows.select("tag", "time").is_duplicated().any()
        counts = rows.filter(device="VR2W-1")["tag"].value_counts().rows()
        stored = {int(tag[9:]) - FIRST_TAG: count for tag, count in counts}
        assert stored == {number: self.sizes[number] for number in stored.keys() | acknowledged}
        reads = sorted(int(tag[-6:], 16) for tag in rows.filter(device="Weir")["tag"])
        assert len(set(reads)) == len(reads)
        assert len(list(self._laptop.iterdir())) >= self._on_laptop
        return len(stored) == len(self.sizes) and reads == list(range(self.reads))

    def post(self):
        """A script sends again whatever had no receipt."""
        with suppress(httpx.TransportError):
            while self._unposted:
                answer = self._http.post("uploads", content=self._download(self._unposted[0]))
                if answer.status_code == 503:
                    return
                answer.raise_for_status()
                self.acknowledged.add(self._unposted.pop(0))

    def _start(self, name):
        quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
        return subprocess.Popen([COMMAND, *self._commands[name]], env=self._environment, **quiet)

    def _work(self):
        while not self._stop.wait(self._random.uniform(0, 0.6)):
            self._swim()
            if self._random.random() < 0.25:
                self._bring_download(self._random.choice(("script", "script", "laptop", "inbox")))
            self.post()

    def _swim(self):
        time = OPENING + timedelta(minutes=20 * self.reads)
        line = f"TAG: 01 {time:%m/%d/%Y %H:%M:%S}.250 3DD.0010{self.reads:06X}"
        self._reader.answers["MTD"].append(f"*{line}")
        self._reader.say(line)

    def _bring_download(self, door):
        number = len(self.sizes)
        self.sizes.append(self._random.choice((5, 5, 300, 300, 3000)))
        if door == "script":
            self._unposted.append(number)
        elif door == "laptop":
            (self._laptop / f"{number}.csv").write_text(self._download(number))
            self._on_laptop += 1
        else:
            draft = self._inbox / f"{number}.part"
            try:
                draft.write_text(self._download(number))
                draft.rename(draft.with_suffix(".csv"))
            except OSError:
                self._unposted.append(number)
        self.doors[door] += 1

    def _download(self, number):
        times = (OPENING + timedelta(hours=4 * number, minutes=at) for at in range(self.sizes[number]))
        return vue(*((str(time), "VR2W-1", FIRST_TAG + number) for time in times))
