"""Timing programs, and printing what was found."""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from statistics import median
from typing import Any, NamedTuple

import httpx
import psutil

FISHWEIR = Path(sys.executable).with_name("fishweir")
CORES = len(os.sched_getaffinity(0))
GIB = 2**30


class Done(NamedTuple):
    seconds: float
    peak_bytes: int
    output: str


def show(what: str, value: float, unit: str) -> None:
    print(f"{what}: {value:,.{0 if value >= 100 else 1 if value >= 10 else 2}f} {unit}", flush=True)


def judge(
    what: str, value: float, *, least: float = 0, most: float = float("inf"), unit: str = "times"
) -> None:
    target = f"{least:,g} or more" if least else f"at most {most:.3g}"
    show(f"  {what}", value, f"{unit} ({target}: {'met' if least <= value <= most else 'MISSED'})")


def agree(what: str, ours: float, theirs: float, within: float = 0) -> None:
    if abs(ours - theirs) > within:
        sys.exit(f"The two sides differ in {what}: {ours} and {theirs}, which is more than {within}.")


def timed(work: Callable[[], object]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def typical(work: Callable[[], object], times: int = 5) -> float:
    return median(timed(work) for _ in range(times))


def resident(process: psutil.Process) -> int:
    """The memory of the process and all its children together."""
    return sum(one.memory_info().rss for one in [process, *process.children(True)])


def run(*command: object) -> Done:
    with tempfile.TemporaryFile("w+") as output:
        start, peak = time.perf_counter(), 0
        process = psutil.Popen(list(map(str, command)), stdout=output)
        while process.poll() is None:
            with suppress(psutil.NoSuchProcess):
                peak = max(peak, resident(process))
            with suppress(psutil.TimeoutExpired):
                process.wait(0.1)
        seconds = time.perf_counter() - start
        if process.returncode:
            sys.exit(f"{command} failed.")
        output.seek(0)
        return Done(seconds, peak, output.read())


class Service:
    def __init__(self, url: str, process: psutil.Process) -> None:
        self.process = process
        self.http = httpx.Client(base_url=f"{url}/api/v1", trust_env=False, timeout=600)

    def get(self, route: str, **query: Any) -> httpx.Response:
        return self.http.get(route, params=query or None).raise_for_status()

    def await_caps(self, **also: str) -> None:
        """Until the results are Bayesian and of the newest data."""
        wanted = {"state": "current", "method": "bayes"} | also
        while not wanted.items() <= (status := self.get("status").json()).items():
            if status["error"]:
                sys.exit(status["error"])
            time.sleep(0.1)

    def await_search(self) -> None:
        while self.get("status").json().get("searching"):
            time.sleep(0.1)

    def await_rest(self) -> None:
        self.await_caps(toolbox="current")
        self.await_search()
        time.sleep(3)

    def write(self, send: Callable[[], object]) -> tuple[float, float]:
        """Sent to the service at rest: the seconds to the receipt, and from there to the results."""
        self.await_rest()
        return timed(send), timed(self.await_caps)

    def upload(self, content: str | bytes) -> tuple[float, float]:
        return self.write(lambda: self.http.post("uploads", content=content).raise_for_status())


@contextmanager
def serving(study: Path, **environment: str) -> Iterator[Service]:
    address = study / "weir.address"
    with (study / "log.txt").open("a") as log:
        command = [str(FISHWEIR), "serve", "-s", str(study), "--port", "0"]
        process = subprocess.Popen(command, env=os.environ | environment, stderr=log)
    try:
        while not address.exists():
            if process.poll() is not None:
                sys.exit((study / "log.txt").read_text())
            time.sleep(0.05)
        yield Service(address.read_text(), psutil.Process(process.pid))
    finally:
        process.terminate()
        process.wait()
