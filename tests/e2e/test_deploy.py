"""deploy/, as far as it can be run without systemd or a Docker engine."""

import json
import os
import re
import shlex
import shutil
import socket
import ssl
import subprocess
from contextlib import ExitStack, suppress
from pathlib import Path

import httpx
import pytest
import yaml
from typer.main import get_command

from fishweir.service.access.tokens import create_token
from fishweir.service.cli import app
from tests.reader import Reader, tag_line
from tests.running import serving, until
from tests.studies import MLE

ROOT = Path(__file__).parents[2]
DEPLOY = ROOT / "deploy"
RELAY = ROOT / "build" / "relay" / "bin"


def command_of(unit, **variables):
    line = re.search(r"(?m)^ExecStart=(.*)", (DEPLOY / unit).read_text())[1]
    # As systemd expands them for fishweir-relay@Weir-2.
    line = line.replace("%i", "Weir-2").replace("%I", "Weir/2")
    return shlex.split(re.sub(r"\$\{?(\w+)\}?", lambda name: str(variables[name[1]]), line))[1:]


def test_the_service_and_the_containers_start_with_options_that_exist():
    dockerfile = (DEPLOY / "Dockerfile").read_text()
    compose = yaml.safe_load((DEPLOY / "compose.yaml").read_text())["services"]["fishweir"]
    for name, *options in (
        command_of("fishweir.service"),
        json.loads(re.search(r"(?m)^CMD (.*)", dockerfile)[1]),
        compose["command"],
    ):
        assert get_command(app).commands[name].make_context(name, options).params["port"] == 8000
    assert "ports" not in compose
    assert re.search(r"(?m)^USER [1-9]", dockerfile)
    copied = {name for line in re.findall(r"(?m)^COPY (\w.*) \S+$", dockerfile) for name in line.split()}
    assert copied == set(re.findall(r"!(.*)", (DEPLOY / "Dockerfile.dockerignore").read_text()))
    assert all((ROOT / name).exists() for name in copied)


@pytest.mark.skipif(not shutil.which("systemd-analyze"), reason="systemd is not installed")
@pytest.mark.parametrize("unit", ["fishweir.service", "fishweir-relay@.service"])
def test_systemd_accepts_the_unit(unit, tmp_path):
    (tmp_path / unit).write_text(
        (DEPLOY / unit).read_text().replace("/opt/fishweir/bin/fishweir", "/bin/true")
    )
    done = subprocess.run(["systemd-analyze", "verify", tmp_path / unit], capture_output=True, text=True)
    assert (done.returncode, "fishweir" in done.stderr) == (0, False), done.stderr


@pytest.fixture
def start():
    with ExitStack() as running:

        def start(command, **environment):
            process = running.enter_context(subprocess.Popen(command, env=os.environ | environment))
            running.callback(process.kill)

        yield start


def behind_caddy(service, folder, start):
    """The proxy's address, and the certificate that vouches for it."""
    with socket.create_server(("127.0.0.1", 0)) as free:
        url = f"https://localhost:{free.getsockname()[1]}"
    alone = "{\nadmin off\nskip_install_trust\nauto_https disable_redirects\ndefault_bind 127.0.0.1\n}\n"
    (folder / "Caddyfile").write_text(alone + (DEPLOY / "Caddyfile").read_text())
    homes = {"XDG_DATA_HOME": str(folder), "XDG_CONFIG_HOME": str(folder)}
    start(
        ["caddy", "run", "--config", folder / "Caddyfile"],
        FISHWEIR_HOST=url,
        FISHWEIR_SERVICE=service.url,
        **homes,
    )
    root = folder / "caddy/pki/authorities/local/root.crt"

    def answers():
        with suppress(OSError, httpx.TransportError):
            return httpx.get(
                f"{url}/healthz", verify=ssl.create_default_context(cafile=root), trust_env=False
            )

    assert "max-age" in until(answers).headers["strict-transport-security"]
    return url, root


@pytest.mark.skipif(not RELAY.exists(), reason="`make test` makes the relay's own install")
@pytest.mark.parametrize("tls", [False, True])
def test_the_small_install_relays_and_sends_with_a_token(tls, tmp_path, tmp_path_factory, start):
    if tls and not shutil.which("caddy"):
        pytest.skip("Caddy is not installed")
    lacking = subprocess.run([RELAY / "fishweir", "refit"], capture_output=True, text=True)
    assert "a relay's install leaves out" in lacking.stderr
    assert [path for name in ("numpy", "polars", "duckdb") for path in RELAY.parent.rglob(name)] == []
    bank = tmp_path_factory.mktemp("bank")
    with serving(tmp_path, MLE) as service, Reader(bank, {"MTD": [f"*{tag_line(1)}"]}) as reader:
        url, root = behind_caddy(service, bank, start) if tls else (service.url, "")
        service.http.headers["Authorization"] = (
            f"Bearer {create_token(tmp_path, None, 'read', None, 'test').token}"
        )
        variables = {"PORT": reader.port, "URL": url, "STATE_DIRECTORY": bank, "OPTIONS": "--reader is1001"}
        start(
            [RELAY / "fishweir", *command_of("fishweir-relay@.service", **variables)],
            FISHWEIR_TOKEN=create_token(tmp_path, "bank", "upload", "Weir-2", "test").token,
            SSL_CERT_FILE=str(root),
        )
        (read,) = until(lambda: service.get("detections")["items"])
        assert (read["device"], service.get("uploads")["items"][0]["sent_by"]) == ("Weir-2", "bank")
        download = bank / "memory.log"
        download.write_text(tag_line(2) + "\n")
        os.utime(download, (1e9, 1e9))
        send = [RELAY / "fishweir", "send", download, "--to", url, "--device", "Weir-2", "--token"]
        send.append(create_token(tmp_path, "laptop", "upload", None, "test").token)
        own = os.environ | {"XDG_DATA_HOME": str(bank), "SSL_CERT_FILE": str(root)}
        said = [subprocess.run(send, env=own, capture_output=True, text=True, check=True) for _ in range(2)]
        assert ("1 added" in said[0].stdout, "0 sent, 1 sent before" in said[1].stderr) == (True, True)
