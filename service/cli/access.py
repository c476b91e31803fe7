"""Reaching a study: directly, or through the service that has it open."""

import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Literal

from fishweir.schemas.records import History, Page, StoredDetection
from fishweir.schemas.results import Results
from fishweir.schemas.study import Method
from fishweir.schemas.tables import Stream
from fishweir.schemas.uploads import Hints, Receipt, Upload, UploadDetail
from fishweir.service.cli.output import tell
from fishweir.service.cli.remote import Remote
from fishweir.service.histories.current import current_histories, history_page
from fishweir.service.histories.export import history_chunks, select
from fishweir.service.store.detections import Selection, detection_chunks, detection_page
from fishweir.service.store.folder import Busy, service_address
from fishweir.service.store.ledger import list_uploads, upload_detail
from fishweir.service.store.runs import load_results
from fishweir.service.store.study import Study

PATIENCE_SECONDS = 300
PAGE = 10_000


class Local:
    """The same calls as `Remote`, on a study that this process has open."""

    def __init__(self, study: Study) -> None:
        self._study = study

    def take_file(self, path: Path, hints: Hints) -> Receipt:
        return self._study.take_file(path, hints, "command")

    def withdraw(self, id: str) -> Upload:
        return self._study.withdraw(id)

    def uploads(self, after: str | None) -> Page[Upload]:
        with self._study.snapshot() as cursor:
            return list_uploads(cursor, after, PAGE)

    def upload(self, id: str, after: str | None) -> UploadDetail:
        with self._study.snapshot() as cursor:
            return upload_detail(cursor, id, after, PAGE)

    def refit(self, method: Method | None) -> Results:
        from fishweir.service.refit.assessment import refit

        method = method or self._study.settings.survival.method
        if method == "bayes":
            tell(
                "Compiling the Bayesian model takes about half a minute. `fishweir serve` does it only once."
            )
        return refit(self._study, method)

    def results(self) -> Results:
        with self._study.snapshot() as cursor:
            return load_results(cursor)

    def detections(self, after: str | None) -> Page[StoredDetection]:
        with self._study.snapshot() as cursor:
            return detection_page(cursor, Selection(), after, PAGE)

    def detection_file(self, format: Literal["csv", "parquet"]) -> Iterator[bytes]:
        return detection_chunks(self._study, Selection(), format)

    def histories(self, stream: Stream | None, after: str | None) -> Page[History]:
        return history_page(select(current_histories(self._study), stream, None, None), after, PAGE)

    def history_file(self, stream: Stream | None, format: Literal["csv", "inp"]) -> Iterator[bytes]:
        return history_chunks(select(current_histories(self._study), stream, None, None), format)


@contextmanager
def reach(folder: Path) -> Iterator[Local | Remote]:
    """Waits its turn if another command has the study open."""
    for attempt in range(PATIENCE_SECONDS * 4):
        try:
            study = Study(folder)
            break
        except Busy:
            if address := service_address(folder):
                yield Remote(address)
                return
            if attempt == 8:
                tell("Waiting for another fishweir command to finish with this study.")
            time.sleep(0.25)
    else:
        study = Study(folder)
    with study:
        yield Local(study)
