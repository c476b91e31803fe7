"""Reaching a study: directly, or through the service that has it open."""

import os
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path

from fishweir.ingest.reading.ahead import read_ahead
from fishweir.ingest.reading.terms import Terms
from fishweir.ingest.reading.upload import Progress
from fishweir.schemas.records.uploads import Defaults, Hints, Receipt
from fishweir.schemas.results.runs import Results
from fishweir.schemas.settings.models import Method
from fishweir.service.access.roles import Caller
from fishweir.service.cli.options import who
from fishweir.service.cli.output import tell
from fishweir.service.client.calls import Service
from fishweir.service.intake.uploads import file_name, open_upload, take_file
from fishweir.service.quality.keeping import keep_up
from fishweir.service.queries.asking import Asked, Found, Given, Query
from fishweir.service.records.study import Study
from fishweir.service.store.folder import Busy, service_address, service_key

PATIENCE_SECONDS = 300
Taker = Callable[[Progress], Receipt]


class Local:
    """A study that this process has open."""

    def __init__(self, study: Study) -> None:
        self._study = study

    def ask(self, query: Query[Given, Found], /, *given: Given.args, **named: Given.kwargs) -> Found:
        return query(Asked(self._study, Caller("admin", who()), self._refit), *given, **named)

    def take_files(self, paths: list[Path], hints: Hints, replaces: str | None) -> Iterator[Taker]:
        """For each file, the call that takes it in."""
        read = read_ahead(paths, Terms(hints, Defaults.of(self._study.settings)))
        for path, ahead in zip(paths, read, strict=True):
            yield partial(take_file, self._study, path, hints, "command", replaces, by=who(), ahead=ahead)
        keep_up(self._study)

    def _refit(self, method: Method | None) -> Results:
        from fishweir.service.refit.assessment import refit

        method = method or self._study.settings.survival.method
        if method == "bayes":
            tell("Loading the Bayesian models. The first time, compiling them takes about a minute.")
        return refit(self._study, method)


class Remote(Service):
    """A study that its running service has open."""

    def take_files(self, paths: list[Path], hints: Hints, replaces: str | None) -> Iterator[Taker]:
        return (partial(self._take_file, path, hints, replaces) for path in paths)

    def _take_file(self, path: Path, hints: Hints, replaces: str | None, progress: Progress) -> Receipt:
        """The service does not tell how far it has read, so `progress` is not called."""
        with open_upload(path) as file:
            return self.upload(file, file_name(path.name), replaces=replaces, **dict(hints))


@contextmanager
def reach(folder: Path) -> Iterator[Local | Remote]:
    """Waits its turn if another command has the study open."""
    for attempt in range(PATIENCE_SECONDS * 4):
        try:
            study = Study(folder)
            break
        except Busy:
            if address := service_address(folder):
                yield Remote(address, service_key(folder) or os.environ.get("FISHWEIR_TOKEN"), who())
                return
            if attempt == 8:
                tell("Waiting for another fishweir command to finish with this study.")
            time.sleep(0.25)
    else:
        study = Study(folder)
    with study:
        yield Local(study)
