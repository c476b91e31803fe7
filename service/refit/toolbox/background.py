"""Fitting the toolbox behind the refits, in a process of its own."""

import logging
import threading
import time
from collections.abc import Callable
from typing import Literal

from fishweir.schemas.toolbox import Toolbox
from fishweir.service.refit.inputs import Inputs
from fishweir.service.refit.toolbox.fit import fit_toolbox
from fishweir.service.refit.worker import Worker
from fishweir.service.store.study import Study

RETRY_SECONDS = 60

log = logging.getLogger(__name__)


class Background:
    """Only the newest `wanted` is fitted, however many were asked for in the meantime."""

    def __init__(self, study: Study, deliver: Callable[[Toolbox], None]) -> None:
        self.wanted: Inputs | None = None
        self.error: str | None = None
        self.worker: Worker | None = None
        self._study, self._deliver = study, deliver
        self._turn = threading.Lock()
        self._failed = ("", 0.0)
        self._stopped = False

    @property
    def state(self) -> Literal["current", "fitting", "failed"]:
        return "current" if self.wanted is None else "failed" if self.error else "fitting"

    def catch_up(self) -> None:
        with self._turn:
            inputs, (failed, at) = self.wanted, self._failed
            if (
                not inputs
                or self._stopped
                or (failed == inputs.records_id and time.monotonic() < at + RETRY_SECONDS)
            ):
                return
            self.error = None
            try:
                self._deliver(self._fit(inputs))
            except Exception as error:
                self.error = f"The toolbox failed, and its last results stand. {error}"
                self._failed = inputs.records_id, time.monotonic()
                if not self._stopped:
                    log.error("%s", self.error)

    def stop(self) -> None:
        self._stopped = True
        while not self._turn.acquire(timeout=0.05):
            if worker := self.worker:
                worker.process.kill()
        if self.worker:
            self.worker.stop()
        self._turn.release()

    def _fit(self, inputs: Inputs) -> Toolbox:
        if not inputs.handlings.height:
            return fit_toolbox(inputs)
        if not (self.worker and self.worker.process.is_alive()):
            self.worker = Worker(background=True)
        return self.worker.run(self._study.settings.limits.fit_minutes, fit_toolbox, inputs)
