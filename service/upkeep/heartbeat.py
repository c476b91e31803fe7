"""A call to a monitor elsewhere, which raises the alarm when the calls stop."""

import math
import time
from urllib.parse import urlsplit

from fishweir.schemas.settings.operation import AlertSettings

RETRY_SECONDS = 60


class Heartbeat:
    def __init__(self) -> None:
        self._next: tuple[AlertSettings | None, float] = None, -math.inf

    def beat_if_due(self, settings: AlertSettings) -> str | None:
        """Gives what went wrong with a call that it has made. The address is a secret, and is not shown."""
        if not settings.heartbeat_url:
            return ""
        if settings == self._next[0] and time.monotonic() < self._next[1]:
            return None
        began, seconds = time.monotonic(), 60 * settings.heartbeat_minutes
        cause = _call(settings.heartbeat_url.get_secret_value())
        self._next = settings, began + (min(seconds, RETRY_SECONDS) if cause else seconds)
        return cause and f"The heartbeat was not taken: {cause}. Check alerts.heartbeat_url and the network."


def _call(url: str) -> str:
    import httpx

    try:
        elsewhere = urlsplit(url).hostname not in ("localhost", "127.0.0.1", "::1")
        with httpx.stream("GET", url, timeout=10, trust_env=elsewhere) as answer:
            return "" if answer.is_success else f"the monitor answered {answer.status_code}"
    except (httpx.HTTPError, httpx.InvalidURL, ValueError):
        return "the monitor cannot be reached"
