"""A study reached through its running service."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any, Literal
from urllib.parse import quote

from fishweir.schemas.errors import FishweirError, StudyUnavailable
from fishweir.schemas.records import History, Page, StoredDetection
from fishweir.schemas.results import Results
from fishweir.schemas.study import Method
from fishweir.schemas.tables import Stream
from fishweir.schemas.uploads import Hints, Receipt, Upload, UploadDetail
from fishweir.service.store.study import file_name, open_upload


class Remote:
    def __init__(self, address: str) -> None:
        self._address = address

    def take_file(self, path: Path, hints: Hints) -> Receipt:
        with open_upload(path) as file:
            answer = self._call("POST", "uploads", file, filename=file_name(path.name), **dict(hints))
        return Receipt.model_validate_json(answer)

    def withdraw(self, id: str) -> Upload:
        return Upload.model_validate_json(self._call("DELETE", f"uploads/{quote(id, safe='')}"))

    def uploads(self, after: str | None) -> Page[Upload]:
        return Page[Upload].model_validate_json(self._call("GET", "uploads", cursor=after))

    def upload(self, id: str, after: str | None) -> UploadDetail:
        return UploadDetail.model_validate_json(
            self._call("GET", f"uploads/{quote(id, safe='')}", cursor=after)
        )

    def refit(self, method: Method | None) -> Results:
        return Results.model_validate_json(self._call("POST", "runs", method=method))

    def results(self) -> Results:
        return Results.model_validate_json(self._call("GET", "results"))

    def detections(self, after: str | None) -> Page[StoredDetection]:
        return Page[StoredDetection].model_validate_json(
            self._call("GET", "detections", cursor=after, limit=10_000)
        )

    def detection_file(self, format: Literal["csv", "parquet"]) -> Iterator[bytes]:
        return self._stream("GET", "detections", None, format=format)

    def histories(self, stream: Stream | None, after: str | None) -> Page[History]:
        return Page[History].model_validate_json(self._call("GET", "histories", stream=stream, cursor=after))

    def history_file(self, stream: Stream | None, format: Literal["csv", "inp"]) -> Iterator[bytes]:
        return self._stream("GET", "histories", None, stream=stream, format=format)

    def _call(self, verb: str, route: str, body: Any = None, **query: Any) -> bytes:
        return b"".join(self._stream(verb, route, body, **query))

    def _stream(self, verb: str, route: str, body: Any, **query: Any) -> Iterator[bytes]:
        import httpx

        url, given = (
            f"{self._address}/api/v1/{route}",
            {name: value for name, value in query.items() if value},
        )
        try:
            # The service is on this machine, so no proxy of the environment applies.
            with httpx.stream(verb, url, params=given, content=body, timeout=None, trust_env=False) as answer:
                if not answer.is_success:
                    answer.read()
                    raise _refusal(answer.json() if answer.is_error else {"detail": f"There is no {route}."})
                yield from answer.iter_bytes()
        except httpx.TransportError as error:
            raise StudyUnavailable(
                f"The service at {self._address} stopped answering ({error}). Run the command again: "
                "that is always safe."
            ) from None


def _refusal(problem: dict[str, Any]) -> FishweirError:
    """The error that the service raised, as near as its code tells."""
    kinds = [FishweirError]
    for kind in kinds:
        if kind.code == problem.get("code"):
            return kind(problem["detail"])
        kinds += kind.__subclasses__()
    return FishweirError(problem["detail"])
