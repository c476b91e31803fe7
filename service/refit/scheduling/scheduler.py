"""Keeps results current.

Nothing is queued per upload. A timer compares the data version with the fitted one, so a burst leads to
one refit, an upload during a refit to another, and a restart catches up.
"""

import logging
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from typing import Self

from fishweir.schemas.errors import FishweirError, InvalidSettings, StudyUnavailable
from fishweir.schemas.results.headline import Headline
from fishweir.schemas.results.runs import Results, Run, Status
from fishweir.schemas.results.toolbox import Toolbox
from fishweir.schemas.settings.models import Method
from fishweir.service.intake.inbox import Inbox
from fishweir.service.intake.readers import Readers
from fishweir.service.quality.keeping import keep_up
from fishweir.service.records.study import Study
from fishweir.service.refit.assessment import assess, complete, complete_headlines, publish
from fishweir.service.refit.headline.fit import headlines_of
from fishweir.service.refit.inputs import Inputs, gather
from fishweir.service.refit.scheduling.background import Background, Job
from fishweir.service.refit.scheduling.pace import Pace
from fishweir.service.refit.scheduling.states import RETRY_SECONDS, Failure, Sampler, State
from fishweir.service.refit.scheduling.timer import Timer
from fishweir.service.refit.scheduling.worker import Worker
from fishweir.service.refit.software import software
from fishweir.service.refit.toolbox.fit import fit_toolbox
from fishweir.service.store.database import one
from fishweir.service.store.runs import latest_run, load_results

TICK_SECONDS = 0.25
_FAILED = "The refit failed, and the last results stand. "
_FELL_BACK = "The Bayesian fit failed, so these data are fitted by maximum likelihood. "

log = logging.getLogger(__name__)


class Scheduler:
    """Runs the refits, the inbox and the serial readers for as long as it is entered."""

    def __init__(self, study: Study, worker: Worker | None = None) -> None:
        self.study, self.inbox, self.readers = study, Inbox(study), Readers(study)
        self.worker = worker
        self.stopping = threading.Event()
        self.upkeep_problems: dict[str, str] = {}
        self._timer = Timer()
        self._turn = threading.RLock()
        self._pace, self._ticked_at = Pace(study.quiet_for), 0.0
        self._inputs: Inputs | None = None
        self.background = Background(study, "toolbox", fit_toolbox, self._deliver)
        self.search = Background(
            study, "search for the headline's model", headlines_of, self._deliver_headlines
        )
        with study.snapshot() as cursor:
            last = load_results(cursor)
        # The newest that were searched to the end, whose models the next refit starts from.
        self._headlines = last.headline or []
        searched = last.headline is not None and not any(one.searching for one in last.headline)
        # Replaced whole, under the turn, so that the status can read it at any time.
        self._state = State(owed=last.software != software() or last.toolbox.stale or not searched)

    def __enter__(self) -> Self:
        self.every(TICK_SECONDS / 5, self._tick_soon_after_a_write)
        self.every(TICK_SECONDS, self.background.catch_up)
        self.every(TICK_SECONDS, self.search.catch_up)
        for job in (self.study.follow_settings, self.inbox.sweep, self.readers.follow_settings):
            self.every(1, job)
        self.every(1, self._keep_up)
        self.readers.follow_settings()
        self._timer.start()
        return self

    def __exit__(self, *_: object) -> None:
        self.stopping.set()
        if worker := self.worker:
            worker.process.kill()
        self.background.stop()
        self.search.stop()
        self._timer.stop()
        self.readers.close()
        with self._turn:
            if self.worker:
                self.worker.stop()

    def every(self, seconds: float, job: Callable[[], object]) -> None:
        def run() -> None:
            # Whoever asks for the status is told of a store that cannot be used.
            with suppress(StudyUnavailable):
                job()

        self._timer.every(seconds, run)

    def _keep_up(self) -> None:
        """After new settings, a restart, or a burst of files."""
        if self.study.quiet_for() > 1:
            keep_up(self.study)

    def _tick_soon_after_a_write(self) -> None:
        if time.monotonic() - self._ticked_at >= min(TICK_SECONDS, self.study.quiet_for() or TICK_SECONDS):
            self._ticked_at = time.monotonic()
            self._tick()

    def _tick(self) -> None:
        """Refits if the results are out of date: by maximum likelihood, until the worker is warm."""
        with self._turn:
            wanted, now = self.study.settings.survival.method, time.monotonic()
            if wanted == "bayes":
                self._tend_worker()
            else:
                self._state = self._state.sampler_not_wanted()
            version, run = self._versions()
            if run.method == "bayes" and self.search.state == "failed" and not self._state.owed:
                self._state = self._state.failed(
                    "bayes", Failure(_FELL_BACK + str(self.search.error), now, version)
                )
            if not (method := self._state.method_due(wanted, version, run, now)):
                self._pace.rest()
            elif not self.stopping.is_set() and (
                (due := self._pace.due()) or self._pace.worth_starting_early()
            ):
                patient = wanted == run.method == "bayes" and self._state.may_sample(version, now)
                with suppress(FishweirError):
                    self._refit(method, not due, patient)

    def refit_now(self, method: Method | None = None) -> Results:
        """Refits and searches at once, or as soon as the worker is warm, and waits for the toolbox."""
        run = self._refit_when_able(method)
        self.background.catch_up()
        with self.study.snapshot() as cursor:
            return load_results(cursor, run)

    def _refit_when_able(self, method: Method | None) -> int | None:
        self.study.follow_settings()
        if self.study.settings_error:
            raise InvalidSettings(self.study.settings_error)
        method = method or self.study.settings.survival.method
        while not self.stopping.is_set():
            with self._turn:
                if method == "mle" or self._tend_worker():
                    return self._refit(method, finish=True)
                if self._state.sampler is Sampler.DOWN and (failure := self._state.sampler_failure):
                    raise StudyUnavailable(failure.why)
            time.sleep(TICK_SECONDS)
        raise StudyUnavailable("The service is stopping. Try again when it has.")

    def status(self) -> Status:
        """It never waits for a write, a refit or new settings."""
        unadopted = self.study.follow_settings(wait=False)
        settings, worker, state = self.study.settings, self.worker, self._state
        with self.study.snapshot() as cursor:
            version, run = one(cursor, "select data_version from state"), latest_run(cursor)
            detections, fish = (one(cursor, f"select count(*) from {table}") for table in ("pings", "fish"))
            uploads = one(cursor, "select count(*) from uploads where withdrawn_at is null")
        shown = state.shown(run.fitted_version == version and not unadopted)
        wanted = worker is not None or settings.survival.method == "bayes"
        return Status(
            **dict(run),
            detections=detections,
            fish=fish,
            name=settings.name,
            simulated=settings.simulated,
            data_version=version,
            state="failed" if self.study.settings_error and shown != "fitting" else shown,
            error=self.study.settings_error or state.trouble,
            sampler="ready" if worker and worker.warm else "warming" if wanted else "off",
            toolbox=self.background.state,
            toolbox_error=self.background.error,
            searching=self.search.state == "fitting",
            search_error=self.search.error if self.search.wanted else None,
            uploads=uploads,
            inbox_refused=self.inbox.refused,
            reader_problems=self.readers.problems,
            upkeep_problems=self.upkeep_problems.copy(),
        )

    def _deliver(self, toolbox: Toolbox) -> None:
        with self._turn:
            if (
                self._inputs
                and self.background.wanted
                and not complete(self.study, self._inputs, toolbox).toolbox.stale
            ):
                self.background.wanted = None

    def _deliver_headlines(self, searched: list[Headline]) -> None:
        with self._turn:
            self._headlines = searched
            if self._inputs and not complete_headlines(self.study, self._inputs, searched):
                self.search.wanted = None

    def _hand_on(self, inputs: Inputs, results: Results) -> None:
        """Leaves to the background what this run still lacks."""
        self._inputs, headlines = inputs, results.headline or []
        toolbox = Job(inputs.records_id, (inputs,), light=not inputs.handlings.height)
        self.background.wanted = toolbox if results.toolbox.stale else None
        earlier = [one for one in headlines if not one.searching] + self._headlines
        search = Job(
            f"{inputs.version} {results.method}", (inputs, results.method, results.survival, earlier)
        )
        self.search.error = None
        self.search.wanted = search if any(one.searching for one in headlines) else None
        self._headlines = list({repr(one.group): one for one in reversed(earlier)}.values())

    def _versions(self) -> tuple[int, Run]:
        with self.study.snapshot() as cursor:
            return one(cursor, "select data_version from state"), latest_run(cursor)

    def _tend_worker(self) -> bool:
        """Starts a worker if none is alive, and says whether it is warm."""
        if self.stopping.is_set() or self._state.sampler_rests(time.monotonic()):
            return False
        self.worker = self.worker or Worker()
        try:
            self.worker.check(self.study.settings.limits.fit_minutes)
        except StudyUnavailable as error:
            self.worker.stop()
            self.worker, self._state = None, self._state.sampler_lost(Failure(str(error), time.monotonic()))
            log.error("%s A new one starts in %d seconds.", error, RETRY_SECONDS)
            return False
        self._state = self._state.sampler_seen(self.worker.warm)
        return self.worker.warm

    def _warm_in_a_moment(self) -> bool:
        while self.worker and self.worker.nearly_warm and not self.stopping.wait(0.02):
            self._tend_worker()
        return bool(self.worker and self.worker.warm)

    def _refit(
        self, method: Method, early: bool = False, patient: bool = False, finish: bool = False
    ) -> int | None:
        """The number of the new run. An early one may be dropped, and a patient one may become Bayesian."""
        version, _ = self._versions()
        self._state = self._state.started()
        self._pace.start()
        try:
            with self.study.snapshot() as cursor:
                inputs = gather(cursor)
            method = "bayes" if patient and self._warm_in_a_moment() else method
            worker = self.worker if method == "bayes" else None
            minutes = self.study.settings.limits.fit_minutes
            given = inputs, method, self._headlines, finish
            found = worker.run(minutes, assess, *given) if worker else assess(*given)
            if self._pace.finish() and early:
                self._state = self._state.dropped()
                return None
            results = publish(self.study, inputs, found)
            self._hand_on(inputs, results)
        except Exception as error:
            known = isinstance(error, FishweirError)
            why = (_FELL_BACK if method == "bayes" else _FAILED) + (str(error) if known else repr(error))
            self._state = self._state.failed(method, Failure(why, time.monotonic(), version))
            if not self.stopping.is_set():
                log.error("%s", why, exc_info=not known)
            raise StudyUnavailable(why) from error
        self._state = self._state.succeeded(method)
        log.info("Refitted data version %d (%s).", results.fitted_version, method)
        return results.run
