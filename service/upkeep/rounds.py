"""The upkeep's jobs on the scheduler's timer. What goes wrong in one shows in the status."""

import logging
import math
import shutil
import time
from collections.abc import Callable
from functools import partial

from fishweir.schemas.errors import FishweirError, StudyUnavailable
from fishweir.service.refit.scheduling.scheduler import Scheduler
from fishweir.service.upkeep.alerts import Alerts, store_event
from fishweir.service.upkeep.backups import back_up_if_due
from fishweir.service.upkeep.events import Silence, events
from fishweir.service.upkeep.heartbeat import Heartbeat

LOW_DISK = 512 * 2**20
RETRY_SECONDS = 300
LOOK_SECONDS = 60

log = logging.getLogger(__name__)


class Upkeep:
    def __init__(self, scheduler: Scheduler) -> None:
        self._scheduler, self._study = scheduler, scheduler.study
        self._alerts = Alerts(self._study.folder)
        self._silence, self._heartbeat = Silence(), Heartbeat()
        self._events: dict[str, str] = {}
        self._looked: tuple[object, float] = None, -math.inf
        self._backup_failed: tuple[object, float] = None, -math.inf
        jobs = {"disk": self._disk, "backups": self._backups, "alerts": self._alert, "heartbeat": self._beat}
        for name, job in jobs.items():
            scheduler.every(1, partial(self._run, name, job))

    def _run(self, name: str, job: Callable[[], str | None]) -> None:
        """A job gives its problem, an empty text if it has none, or None if it has no news."""
        problems = self._scheduler.upkeep_problems
        try:
            problem = job()
        except (FishweirError, OSError) as error:
            problem = str(error)
        if (
            problem is not None
            and problem != problems.get(name, "")
            and not self._scheduler.stopping.is_set()
        ):
            if problem:
                log.error("%s", problem)
                problems[name] = problem
            else:
                del problems[name]

    def _disk(self) -> str:
        low = shutil.disk_usage(self._study.folder).free < LOW_DISK
        return low * f"The study's disk has under {LOW_DISK // 2**20} MiB free. A full one takes no uploads."

    def _backups(self) -> str | None:
        settings, (failed, at) = self._study.settings.backups, self._backup_failed
        if failed == settings and time.monotonic() - at < RETRY_SECONDS:
            return None
        try:
            return back_up_if_due(self._study, self._scheduler.stopping) if settings.every_hours else ""
        except (FishweirError, OSError) as error:
            self._backup_failed = settings, time.monotonic()
            return f"The scheduled backup failed, and will be tried again. {error}"

    def _alert(self) -> str:
        try:
            self._look()
            self._study.check_usable()
            fault = None
        except StudyUnavailable as error:
            fault = str(error)
        own = {name: why for name, why in self._scheduler.upkeep_problems.copy().items() if name != "alerts"}
        return self._alerts.follow(self._study.settings, self._events | own | store_event(fault))

    def _look(self) -> None:
        status = self._scheduler.status()
        state = status.run, status.error, self._study.settings
        if state != self._looked[0] or time.monotonic() - self._looked[1] > LOOK_SECONDS:
            self._events, self._looked = events(self._study, status, self._silence), (state, time.monotonic())

    def _beat(self) -> str | None:
        """It stops while the store cannot be used, in case no alert gets out."""
        if self._study.settings.alerts.heartbeat_url:
            try:
                self._study.check_usable()
            except StudyUnavailable:
                return None
        return self._heartbeat.beat_if_due(self._study.settings.alerts)
