"""The installed command, and a service that it runs."""

import json
import os
import shutil
import subprocess
import sys
import time
from contextlib import contextmanager
from pathlib import Path

import httpx

COMMAND = shutil.which("fishweir", path=Path(sys.executable).parent)
# The install under Wine has no launcher.
LAUNCH = (COMMAND,) if COMMAND else (sys.executable, "-m", "fishweir.service")


def until(ready, seconds=60):
    """The first true value of `ready`. The limit only keeps a broken test from hanging."""
    deadline = time.monotonic() + seconds
    while not (value := ready()):
        assert time.monotonic() < deadline, "gave up waiting"
        time.sleep(0.05)
    return value


def fishweir(*arguments, status=0, cwd=None, **environment):
    done = subprocess.run(
        [*LAUNCH, *map(str, arguments)],
        capture_output=True,
        cwd=cwd,
        env=os.environ | environment,
        encoding="utf-8",
        errors="replace",
    )
    assert (done.returncode, "Traceback" in done.stderr) == (status, False), done.stderr
    return done


def fishweir_json(*arguments, **options):
    return json.loads(fishweir(*arguments, "--json", **options).stdout)


class Service:
    def __init__(self, folder, process, url):
        self.folder, self.process, self.url = folder, process, url
        self.http = httpx.Client(base_url=f"{url}/api/v1", trust_env=False, timeout=60)

    def client(self, token=None):
        """For whole paths, with this token or none."""
        headers = {"Authorization": f"Bearer {token}"} if token else {}
        return httpx.Client(base_url=self.url, headers=headers, trust_env=False, timeout=60)

    def get(self, route, **query):
        return self.http.get(route, params=query).raise_for_status().json()

    def upload(self, content, **query):
        return self.http.post("uploads", content=content, params=query).raise_for_status().json()

    def fresh_results(self, method="mle"):
        return until(
            lambda: not (new := self.get("results"))["stale"] and new["method"] == method and new, 400
        )


@contextmanager
def serving(folder, settings=None, port=0, *options, command=LAUNCH, **process_options):
    if settings:
        (folder / "study.toml").write_text(settings, encoding="utf-8")
    address = folder / "weir.address"
    address.unlink(missing_ok=True)
    process = subprocess.Popen(
        [*command, "serve", "-s", folder, "--port", str(port), *options], **process_options
    )
    try:
        until(lambda: address.exists() or process.poll() is not None)
        service = Service(folder, process, address.read_text())
        with service.http:
            yield service
    finally:
        process.terminate()
        process.wait(60)
