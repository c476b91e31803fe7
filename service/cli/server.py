"""Putting the service on a port, and stopping it cleanly."""

import logging
import signal
import socket
import sys
from types import FrameType

import uvicorn

from fishweir.schemas.errors import InvalidInput
from fishweir.service.api.app import create_app
from fishweir.service.api.guard import is_loopback
from fishweir.service.cli.output import log_to_terminal
from fishweir.service.dashboard.pages import add_dashboard
from fishweir.service.refit.scheduler import Scheduler
from fishweir.service.store.study import Study

log = logging.getLogger(__name__)


def listen(host: str, port: int) -> socket.socket:
    if not is_loopback(host):
        raise InvalidInput(
            f"fishweir has no sign-in, so it will not listen on {host}, where others could read and "
            "change the "
            "study. Use 127.0.0.1, and reach it from other machines through an SSH tunnel."
        )
    try:
        listener = socket.create_server(
            (host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET
        )
    except OSError as error:
        raise InvalidInput(
            f"Port {port} cannot be used: {error.strerror}. Choose another with --port."
        ) from None
    # Connections inherit this. Without it each small answer waits 40 ms for an acknowledgement.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener


def run(study: Study, listener: socket.socket) -> None:
    """Serves until Ctrl+C or SIGTERM."""
    log_to_terminal()
    host, port = listener.getsockname()[:2]
    url = f"http://[{host}]:{port}" if ":" in host else f"http://{host}:{port}"
    # uvicorn raises the signal again once it has stopped, and the study must still be closed after that.
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda *_: sys.exit(0))
    with Scheduler(study) as scheduler:

        class Server(uvicorn.Server):
            def handle_exit(self, sig: int, frame: FrameType | None) -> None:
                # Event streams end on this, and would otherwise hold the shutdown up.
                scheduler.stopping.set()
                super().handle_exit(sig, frame)

        app = create_app(scheduler)
        add_dashboard(app)
        study.claim.announce(url)
        log.info("Serving %s at %s (Ctrl+C stops it)", study.settings.name, url)
        Server(uvicorn.Config(app, log_config=None, access_log=False, timeout_graceful_shutdown=10)).run(
            [listener]
        )
