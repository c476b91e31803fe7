"""Putting the service on a port, and stopping it cleanly."""

import logging
import os
import socket
import tempfile
import threading
from contextlib import suppress
from pathlib import Path
from types import FrameType

import uvicorn

from fishweir.schemas.errors import InvalidInput, StudyUnavailable
from fishweir.service.access.gate import Gate
from fishweir.service.access.tokens import read_tokens
from fishweir.service.api.app import create_app
from fishweir.service.api.guard import is_loopback
from fishweir.service.cli.service_log import exit_on_signals, start_log
from fishweir.service.dashboard.pages import add_dashboard
from fishweir.service.records.study import Study
from fishweir.service.refit.scheduling.scheduler import Scheduler
from fishweir.service.refit.scheduling.worker import Worker
from fishweir.service.store.folder import Busy, read_settings
from fishweir.service.upkeep.alerts import Alerts
from fishweir.service.upkeep.rounds import Upkeep

# Once the requests have been answered.
LAST_WORK_SECONDS = 8

log = logging.getLogger(__name__)


def check_address(host: str, folder: Path) -> None:
    if not is_loopback(host) and not read_tokens(folder):
        raise InvalidInput(
            f"This study has no token, so fishweir will not listen on {host}, where anyone could read and "
            "change it. Use 127.0.0.1, or first run `fishweir token create --role admin`."
        )


def open_or_alert(folder: Path, cluster: str | None) -> Study:
    """Nobody sees a service that fails as the machine starts it."""
    try:
        return Study(folder, cluster)
    except StudyUnavailable as error:
        if not isinstance(error, Busy):
            Alerts(folder).tell_of_failed_start(read_settings(folder), str(error))
        raise


def listen(host: str, port: int) -> socket.socket:
    try:
        listener = socket.create_server(
            (host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET
        )
    except OSError as error:
        raise InvalidInput(
            f"Port {port} of {host} cannot be used: {error.strerror}. Choose another with --port or --host."
        ) from None
    # Connections inherit this. Without it each small answer waits 40 ms for an acknowledgement.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener


def run(
    study: Study, worker: Worker | None, listener: socket.socket, hosts: list[str], log_format: str | None
) -> None:
    """Serves until Ctrl+C or SIGTERM."""
    start_log(log_format)
    gate = Gate(study, hosts)
    host, port = listener.getsockname()[:2]
    if not is_loopback(host):
        gate.lock()
    host = {"0.0.0.0": "127.0.0.1", "::": "::1"}.get(host, host)
    # A form's file is spooled, and the system's own folder for that is often in memory.
    tempfile.tempdir = str(study.scratch)
    url = f"http://[{host}]:{port}" if ":" in host else f"http://{host}:{port}"
    # uvicorn raises the signal again once it has stopped, and the study must still be closed after that.
    exit_on_signals()
    with Scheduler(study, worker) as scheduler:

        class Server(uvicorn.Server):
            def handle_exit(self, sig: int, frame: FrameType | None) -> None:
                # Event streams end on this, and would otherwise hold the shutdown up.
                scheduler.stopping.set()
                super().handle_exit(sig, frame)

        Upkeep(scheduler)
        app = create_app(scheduler, gate)
        add_dashboard(app)
        study.claim.announce(url, gate.key)
        log.info("Serving %s at %s (Ctrl+C stops it)", study.settings.name, url)
        config = uvicorn.Config(
            app,
            log_config=None,
            access_log=False,
            server_header=False,
            ws="none",
            loop="fishweir.service.cli.event_loop:new_loop",
            timeout_graceful_shutdown=30,
        )
        with suppress(SystemExit):
            Server(config).run([listener])
        leaving = threading.Timer(LAST_WORK_SECONDS, _leave, [study])
        leaving.daemon = True
        leaving.start()
    log.info("Stopped.")


def _leave(study: Study) -> None:
    """No thread can be stopped in a fit or a query. What is cut off is as safe as in a kill."""
    study.turn.acquire(timeout=LAST_WORK_SECONDS)
    study.claim.close()
    log.info("Stopped, with work unfinished. The next start takes it up.")
    os._exit(0)
