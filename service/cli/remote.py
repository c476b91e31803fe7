"""A study reached through its running service."""

import os
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any
from urllib.parse import quote

from fishweir.ingest.reading import Progress
from fishweir.schemas.backups import Rebuilt
from fishweir.schemas.decisions import ClockCorrection, Ruling, StoredClockCorrection, StoredRuling
from fishweir.schemas.flags import Flag
from fishweir.schemas.models import Method
from fishweir.schemas.quality import AntennaEfficiency, Conflict, DeviceHealth, Finding, Residence
from fishweir.schemas.records import History, Page, StoredDetection
from fishweir.schemas.results import Results, Run
from fishweir.schemas.tables import Stream
from fishweir.schemas.uploads import Hints, Receipt, Upload, UploadDetail
from fishweir.service.cli.options import who
from fishweir.service.client.calls import Service
from fishweir.service.exports.files import Listing, Query
from fishweir.service.store.folder import service_key
from fishweir.service.store.study import file_name, open_upload

Taker = Callable[[Progress], Receipt]


class Remote:
    def __init__(self, folder: Path, address: str) -> None:
        self._service = Service(address, service_key(folder) or os.environ.get("FISHWEIR_TOKEN"), who())

    def take_files(self, paths: list[Path], hints: Hints, replaces: str | None) -> Iterator[Taker]:
        return (partial(self._take_file, path, hints, replaces) for path in paths)

    def _take_file(self, path: Path, hints: Hints, replaces: str | None, progress: Progress) -> Receipt:
        """The service does not tell how far it has read, so `progress` is not called."""
        with open_upload(path) as file:
            answer = self._call(
                "POST", "uploads", file, filename=file_name(path.name), replaces=replaces, **dict(hints)
            )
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

    def draws(self, run: int, fit: int) -> bytes:
        return self._call("GET", f"runs/{run}/draws/{fit}")

    def detections(self, after: str | None) -> Page[StoredDetection]:
        return Page[StoredDetection].model_validate_json(
            self._call("GET", "detections", cursor=after, limit=10_000)
        )

    def histories(self, stream: Stream | None, after: str | None) -> Page[History]:
        return Page[History].model_validate_json(self._call("GET", "histories", stream=stream, cursor=after))

    def residences(self, gap_minutes: float, after: str | None) -> Page[Residence]:
        answer = self._call("GET", "residences", gap_minutes=gap_minutes, cursor=after, limit=10_000)
        return Page[Residence].model_validate_json(answer)

    def file(self, what: Listing, format: str, query: Query) -> Iterator[bytes]:
        options = {"stream": query.stream, "align": query.align, "gap_minutes": query.gap_minutes}
        return self._service.stream("GET", what, None, format=format, **options)

    def package(self) -> Iterator[bytes]:
        return self._service.stream("GET", "package")

    def report(self, run: int | None, since: int | None) -> bytes:
        return self._call("GET", "report", run=run, since=since)

    def runs(self, after: str | None) -> Page[Run]:
        return Page[Run].model_validate_json(self._call("GET", "runs", cursor=after))

    def findings(self, flag: Flag | None, after: str | None) -> Page[Finding]:
        return Page[Finding].model_validate_json(
            self._call("GET", "flags", flag=flag, cursor=after, limit=10_000)
        )

    def conflicts(self) -> list[Conflict]:
        return Page[Conflict].model_validate_json(self._call("GET", "conflicts")).items

    def rule(self, ruling: Ruling) -> StoredRuling:
        return StoredRuling.model_validate_json(self._call("POST", "rulings", ruling.model_dump_json()))

    def rulings(self) -> list[StoredRuling]:
        return Page[StoredRuling].model_validate_json(self._call("GET", "rulings")).items

    def revoke_ruling(self, id: int) -> StoredRuling:
        return StoredRuling.model_validate_json(self._call("DELETE", f"rulings/{id}"))

    def correct_clock(self, correction: ClockCorrection) -> StoredClockCorrection:
        return StoredClockCorrection.model_validate_json(
            self._call("POST", "clock-corrections", correction.model_dump_json())
        )

    def clock_corrections(self) -> list[StoredClockCorrection]:
        return Page[StoredClockCorrection].model_validate_json(self._call("GET", "clock-corrections")).items

    def revoke_clock_correction(self, id: int) -> StoredClockCorrection:
        return StoredClockCorrection.model_validate_json(self._call("DELETE", f"clock-corrections/{id}"))

    def devices(self) -> list[DeviceHealth]:
        return Page[DeviceHealth].model_validate_json(self._call("GET", "devices")).items

    def efficiencies(self) -> list[AntennaEfficiency]:
        return Page[AntennaEfficiency].model_validate_json(self._call("GET", "efficiency")).items

    def backup(self) -> Iterator[bytes]:
        return self._service.stream("GET", "backup")

    def rebuild(self) -> Rebuilt:
        return Rebuilt.model_validate_json(self._call("POST", "rebuild"))

    def _call(self, verb: str, route: str, body: Any = None, **query: Any) -> bytes:
        return b"".join(self._service.stream(verb, route, body, **query))
