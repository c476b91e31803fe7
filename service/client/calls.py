"""HTTP calls to a service, with its refusals raised as the errors that they were."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any, BinaryIO, cast
from urllib.parse import quote, urlsplit

from pydantic import BaseModel, TypeAdapter
from pydantic_core import to_jsonable_python

from fishweir.schemas.errors import InvalidInput, StudyUnavailable, error_of, quoted
from fishweir.schemas.records.tokens import bearer
from fishweir.schemas.records.uploads import Receipt
from fishweir.service.queries.asking import Download, Found, Given, Query


@dataclass(frozen=True)
class Service:
    address: str
    token: str | None = field(repr=False)
    by: str | None = None

    def ask(self, query: Query[Given, Found], /, *given: Given.args, **named: Given.kwargs) -> Found:
        """As calling the query would answer, where the study is open."""
        flat = query.flat(*given, **named)
        route = query.path[1:].replace(":path", "")
        route = route.format(**{name: quote(str(flat.pop(name)), safe="") for name in query.in_path})
        bodies = [
            flat.pop(name).model_dump_json() for name, one in [*flat.items()] if isinstance(one, BaseModel)
        ]
        options = {query.about(name).get("alias", name): value for name, value in flat.items()}
        chunks = self.stream(query.verb, route, *bodies, **to_jsonable_python(options))
        format = flat.get("format", "json") if query.answer else query.files[0]
        found: Any = (
            TypeAdapter(query.answer).validate_json(b"".join(chunks))
            if format == "json"
            else Download(route, format, chunks)
        )
        return cast(Found, found)

    def upload(self, file: BinaryIO, name: str, **options: str | None) -> Receipt:
        return Receipt.model_validate_json(
            b"".join(self.stream("POST", "uploads", file, filename=name, **options))
        )

    def stream(self, verb: str, route: str, /, body: Any = None, **query: Any) -> Iterator[bytes]:
        """A body that is text is JSON."""
        import httpx

        given = {name: value for name, value in query.items() if value is not None}
        address, headers = self.address, bearer(self.token)
        headers |= {"Content-Type": "application/json"} if isinstance(body, str) else {}
        headers |= {"Fishweir-By": quote(self.by, errors="replace")} if self.by else {}
        # No proxy of the environment applies to this machine.
        elsewhere = urlsplit(address).hostname not in ("localhost", "127.0.0.1", "::1")
        url = f"{address.rstrip('/')}/api/v1/{route}"
        try:
            with httpx.stream(
                verb, url, params=given, content=body, headers=headers, timeout=None, trust_env=elsewhere
            ) as answer:
                if not answer.is_success:
                    problem = {"detail": f"{url} answered {answer.status_code}. Check the address."}
                    with suppress(ValueError):
                        answer.read()
                        problem |= answer.json()
                    raise error_of(problem.get("code"), problem["detail"])
                yield from answer.iter_bytes()
        except (httpx.UnsupportedProtocol, httpx.InvalidURL):
            raise InvalidInput(
                f"{quoted(address)} is no address. Write it like http://127.0.0.1:8000."
            ) from None
        except httpx.TransportError as error:
            raise StudyUnavailable(
                f"The service at {address} does not answer ({error}). Try again: that is always safe."
            ) from None
