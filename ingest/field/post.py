"""Sending lines and files to a service over HTTP."""

import logging
from collections.abc import Iterable
from contextlib import suppress
from typing import Any, TypeVar
from urllib.parse import quote

import httpx
from pydantic import BaseModel, ValidationError

from fishweir.schemas.errors import FishweirError, InvalidInput, StudyUnavailable, error_of, quoted
from fishweir.schemas.records.lines import LineBatch
from fishweir.schemas.records.tokens import bearer
from fishweir.schemas.records.uploads import Hints, LinesReceipt, Receipt

Answer = TypeVar("Answer", bound=BaseModel)
# A large file is read and stored before its receipt comes, perhaps behind others.
RECEIPT_SECONDS = 1800

log = logging.getLogger(__name__)


class Post:
    """`address` is the service's, as a browser shows it."""

    def __init__(self, address: str, token: str | None = None) -> None:
        try:
            self.url = httpx.URL(address.rstrip("/").removesuffix("/api/v1") + "/api/v1/")
        except httpx.InvalidURL:
            self.url = httpx.URL()
        if self.url.scheme not in ("http", "https") or not self.url.host:
            raise InvalidInput(
                f"{quoted(address)} is not a service's address. Give one such as http://127.0.0.1:8000."
            )
        local = self.url.host in ("localhost", "127.0.0.1", "::1")
        if token and self.url.scheme == "http" and not local:
            log.warning(
                "Over http, anyone on the way can read the token. Use https outside your own network."
            )
        # No proxy of the environment applies to this machine itself.
        self._client = httpx.Client(
            base_url=self.url,
            headers=bearer(token),
            timeout=60,
            trust_env=not local,
            verify=httpx.create_ssl_context(),
        )

    def lines(self, device: str, batch: LineBatch) -> LinesReceipt:
        route = f"devices/{quote(device, safe='')}/lines"
        receipt = self._post(route, LinesReceipt, json=batch.model_dump(mode="json"))
        if receipt.stored + receipt.repeated != len(batch.lines):
            raise StudyUnavailable(f"{self.url.host} gave a receipt for other lines.")
        return receipt

    def file(self, name: str, size: int, chunks: Iterable[bytes], hints: Hints) -> Receipt:
        return self._post(
            "uploads",
            Receipt,
            content=chunks,
            params={"filename": name, **hints.model_dump(exclude_none=True)},
            headers={"Content-Length": str(size), "Content-Type": "application/octet-stream"},
            timeout=httpx.Timeout(60, read=RECEIPT_SECONDS),
        )

    def _post(self, route: str, kind: type[Answer], **request: Any) -> Answer:
        """A hotspot's sign-in page also answers, so only a receipt or the service's own refusal will do."""
        try:
            answer = self._client.post(route, **request)
            return kind.model_validate_json(answer.content)
        except httpx.HTTPError as error:
            raise StudyUnavailable(f"{self.url.host} cannot be reached ({error}).") from None
        except ValidationError:
            raise self._refusal(answer) from None

    def _refusal(self, answer: httpx.Response) -> FishweirError:
        said = f"{self.url.host} answers {answer.status_code}:"
        with suppress(ValueError, KeyError, TypeError):
            if answer.headers["content-type"] == "application/problem+json":
                return error_of(answer.json()["code"], f"{said} {answer.json()['detail']}")
        if answer.status_code == 413:
            return error_of(
                "too-large", f"{said} the file is too large for its proxy. Gzip it, or split it up."
            )
        return StudyUnavailable(f"{said} {quoted(answer.text, 400)}")
