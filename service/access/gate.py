"""Telling who is calling: by a token, by a dashboard's session, or by the key of the study's own commands."""

import hashlib
import math
import secrets
import threading
import time
from collections.abc import Iterable
from urllib.parse import unquote

from starlette.requests import HTTPConnection

from fishweir.schemas.errors import FishweirError, Unauthorized
from fishweir.schemas.records.tokens import Token
from fishweir.schemas.text import clean_text
from fishweir.service.access.roles import Caller
from fishweir.service.access.tokens import fingerprint, read_tokens
from fishweir.service.records.study import Study

SESSION_SECONDS = 30 * 86400
MOST_SESSIONS = 200
MOST_FAILURES = 10
FAILURE_SECONDS = 300
_MOST_ADDRESSES = 10_000


class TooManyFailures(FishweirError):
    """One address has sent too many tokens that are none of ours."""

    code = "too-many-failures"

    def __init__(self, seconds: int) -> None:
        super().__init__(f"Too many wrong tokens came from your address. Wait {seconds} seconds.")
        self.seconds = seconds


class Gate:
    def __init__(self, study: Study, hosts: Iterable[str] = ()) -> None:
        self._study, self._hosts = study, tuple(hosts)
        self.key = secrets.token_urlsafe(32)
        # Cookies do not tell ports apart, and one machine may serve several studies.
        self.cookie = f"fishweir-{hashlib.sha256(bytes(study.folder.resolve())).hexdigest()[:8]}"
        self._locked = bool(read_tokens(study.folder))
        self._turn = threading.Lock()
        # By the hash of a session's id: its token's hash, and when it ends.
        self._sessions: dict[str, tuple[str, float]] = {}
        self._failures: dict[str, list[float]] = {}

    @property
    def hosts(self) -> tuple[str, ...]:
        return self._hosts + self._study.settings.access.hosts

    @property
    def public(self) -> bool:
        return self._study.settings.access.public

    @property
    def locked(self) -> bool:
        """Once it has seen a token, a running service stays locked, even if tokens.json goes."""
        self._locked = self._locked or bool(read_tokens(self._study.folder))
        return self._locked

    def lock(self) -> None:
        self._locked = True

    def caller(self, request: HTTPConnection) -> Caller:
        scheme, _, secret = request.headers.get("authorization", "").partition(" ")
        secret = secret.strip() if scheme.lower() == "bearer" else ""
        if secrets.compare_digest(fingerprint(secret), fingerprint(self.key)):
            return Caller("admin", clean_text(unquote(request.headers.get("fishweir-by", "")))[:200] or None)
        if not self.locked:
            return Caller("admin")
        if secret:
            token = self._token(secret, request)
            return Caller(token.role, token.name, token.device)
        key, ends = self._sessions.get(fingerprint(request.cookies.get(self.cookie, "")), ("", 0))
        found = read_tokens(self._study.folder).get(key) if time.monotonic() < ends else None
        return Caller(found.role, found.name) if found and not found.revoked_at else Caller(None)

    def sign_in(self, secret: str, request: HTTPConnection) -> str:
        """The id of a new session. A token's oldest sessions make way for it."""
        if self._token(secret, request).role == "upload":
            raise Unauthorized("That token can only upload. The dashboard takes a read or an admin token.")
        session, key = secrets.token_urlsafe(32), fingerprint(secret)
        with self._turn:
            self._sessions[fingerprint(session)] = key, time.monotonic() + SESSION_SECONDS
            for old in [one for one, (its, _) in self._sessions.items() if its == key][:-MOST_SESSIONS]:
                del self._sessions[old]
        return session

    def sign_out(self, request: HTTPConnection) -> None:
        with self._turn:
            self._sessions.pop(fingerprint(request.cookies.get(self.cookie, "")), None)

    def _token(self, secret: str, request: HTTPConnection) -> Token:
        """A right token passes whatever has failed before, or a neighbour's typos could stop a relay."""
        token = read_tokens(self._study.folder).get(fingerprint(secret))
        if token is None:
            self._count_failure(request.client.host if request.client else "")
            raise Unauthorized("That is not one of this study's tokens. Copy all of it, from fw_ on.")
        if token.revoked_at:
            raise Unauthorized("That token has been revoked. Ask whoever runs the service for a new one.")
        return token

    def _count_failure(self, address: str) -> None:
        now = time.monotonic()
        with self._turn:
            recent = [at for at in self._failures.pop(address, ()) if now - at < FAILURE_SECONDS]
            self._failures[address] = recent
            if len(self._failures) > _MOST_ADDRESSES:
                del self._failures[next(iter(self._failures))]
            if len(recent) >= MOST_FAILURES:
                raise TooManyFailures(math.ceil(recent[0] + FAILURE_SECONDS - now))
            recent.append(now)
