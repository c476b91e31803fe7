"""The service has no sign-in, so it answers only its own machine, and no other site's pages."""

from contextlib import suppress
from ipaddress import ip_address
from urllib.parse import urlsplit

from starlette.datastructures import Headers
from starlette.types import ASGIApp, Receive, Scope, Send

from fishweir.service.api.problems import problem


def is_loopback(host: str | None) -> bool:
    with suppress(ValueError):
        return host == "localhost" or ip_address(host or "").is_loopback
    return False


class Guard:
    def __init__(self, app: ASGIApp) -> None:
        self._app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        refusal = _refusal(scope) if scope["type"] == "http" else None
        await (problem(403, "forbidden", refusal) if refusal else self._app)(scope, receive, send)


def _refusal(scope: Scope) -> str | None:
    headers = Headers(scope=scope)
    host, origin = headers.get("host", ""), headers.get("origin")
    try:
        # A page can point its own name at 127.0.0.1, so the name that it used is checked too.
        known = is_loopback(urlsplit(f"//{host}").hostname)
        same_site = origin is None or urlsplit(origin).netloc == host
    except ValueError:
        known = same_site = False
    if not known:
        return "This service answers only to localhost and 127.0.0.1. Use one of those names."
    if scope["method"] not in ("GET", "HEAD") and not same_site:
        return "A page of another site may not change this study. Use fishweir's own pages or commands."
    return None
