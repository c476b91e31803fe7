"""A process for fits, so that the service never loads PyMC or waits for it."""

import gc
import logging
import os
import threading
import time
import traceback
from collections.abc import Callable
from contextlib import suppress
from multiprocessing.connection import Connection
from typing import Any, TypeVar

from fishweir.schemas.errors import StudyUnavailable
from fishweir.service.workers.local import SPAWN, follow_parent

SHORTEST_WARM_UP_MINUTES = 10
# A worker that finds its model compiled is warm within this time.
RESTART_SECONDS = 10
Found = TypeVar("Found")

log = logging.getLogger(__name__)


class Worker:
    """Takes one fit at a time.

    It starts by compiling the Bayesian model, unless it is for the `background`.
    """

    def __init__(self, background: bool = False) -> None:
        self._pipe, theirs = SPAWN.Pipe()
        self.process = SPAWN.Process(
            target=_serve, args=(theirs, background), name="fishweir-fit", daemon=True
        )
        self.process.start()
        theirs.close()
        self.warm = False
        self._started = time.monotonic()

    @property
    def nearly_warm(self) -> bool:
        return not self.warm and time.monotonic() - self._started < RESTART_SECONDS

    def check(self, minutes: float) -> None:
        """Notes whether the model is compiled yet. Not to be called during a fit.

        Raises
        ------
        StudyUnavailable
            If the process has died, or has not compiled the model in time.
        """
        minutes = max(minutes, SHORTEST_WARM_UP_MINUTES)
        if not self.process.is_alive() or self._pipe.poll():
            self._exchange(minutes)
            self.warm = True
        elif not self.warm and time.monotonic() - self._started > 60 * minutes:
            raise self._lost(minutes)

    def run(self, minutes: float, fit: Callable[..., Found], *given: Any) -> Found:
        found: Found = self._exchange(minutes, (fit, given))
        return found

    def stop(self) -> None:
        self.warm = False
        self.process.kill()
        self.process.join()

    def _exchange(self, minutes: float, request: object = None) -> Any:
        # A worker that hangs would block the sending too, so the deadline ends the process itself.
        deadline, start = threading.Timer(60 * minutes, self.process.kill), time.monotonic()
        deadline.daemon = True
        deadline.start()
        try:
            if request:
                self._pipe.send(request)
            answer, fault = self._pipe.recv()
        except (EOFError, OSError):
            raise self._lost(minutes if time.monotonic() - start >= 60 * minutes else None) from None
        finally:
            deadline.cancel()
        if fault:
            cause, trace = fault
            log.error("In the fit worker: %s", trace)
            raise StudyUnavailable(f"The fit worker failed: {cause}")
        return answer

    def _lost(self, minutes: float | None) -> StudyUnavailable:
        self.stop()
        return StudyUnavailable(
            f"The fit worker gave no answer in {minutes:g} minutes, and was stopped. If the models need "
            "longer, raise limits.fit_minutes in study.toml."
            if minutes
            else f"The fit worker stopped with exit code {self.process.exitcode}. Check that the machine "
            "has memory to spare."
        )


def _serve(pipe: Connection, background: bool) -> None:
    follow_parent()
    # The matrices are small, and idle BLAS threads spin on the cores that the sampler needs.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # PyTensor would spend half a second on looking for a C compiler and BLAS, and numba needs neither.
    os.environ["PYTENSOR_FLAGS"] = "cxx=,blas__ldflags=," + os.environ.get("PYTENSOR_FLAGS", "")
    if not background:
        _answer(pipe, _warm_up, ())
    elif hasattr(os, "nice"):
        os.nice(5)
    with suppress(EOFError):
        while True:
            # A request gets no name here, so that a large study's records are let go once they are fitted.
            _answer(pipe, *pipe.recv())


def _answer(pipe: Connection, fit: Callable[..., Any], given: tuple[Any, ...]) -> None:
    try:
        pipe.send((fit(*given), None))
    except Exception as error:
        pipe.send((None, (f"{type(error).__name__}: {error}", traceback.format_exc())))


def _warm_up() -> None:
    # What PyMC loads stays for good, and searching it for garbage would cost a fifth of the time.
    gc.disable()
    from fishweir.estimators.survival.bayes import warm_up

    warm_up()
    gc.freeze()
    gc.enable()
