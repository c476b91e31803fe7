"""A process that keeps the compiled Bayesian model, so that the service never loads PyMC or waits for it."""

import multiprocessing
import os
import signal
import threading
import traceback
from multiprocessing.connection import Connection
from typing import Any

from fishweir.schemas.errors import StudyUnavailable
from fishweir.schemas.models import Method
from fishweir.schemas.results import Assessment
from fishweir.service.refit.assessment import assess
from fishweir.service.refit.inputs import Inputs

LONGEST_FIT_SECONDS = 1800


class Worker:
    """Starts warming when it is made. It takes one fit at a time."""

    def __init__(self) -> None:
        # A forked child would inherit DuckDB's and polars' threads in whatever state they were in.
        context = multiprocessing.get_context("spawn")
        self._pipe, theirs = context.Pipe()
        self.process = context.Process(target=_serve, args=(theirs,), name="fishweir-fit", daemon=True)
        self.process.start()
        theirs.close()
        self.warm = False

    def check(self) -> None:
        """Notes whether the model is compiled yet. Not to be called during a fit.

        Raises
        ------
        StudyUnavailable
            If the process has died or could not compile the model.
        """
        if not self.process.is_alive() or self._pipe.poll():
            self._receive(timeout=1)
            self.warm = True

    def assess(self, inputs: Inputs, method: Method) -> Assessment:
        try:
            self._pipe.send((inputs, method))
        except OSError:
            raise self._died() from None
        assessment: Assessment = self._receive(LONGEST_FIT_SECONDS)
        return assessment

    def stop(self) -> None:
        self.warm = False
        self.process.kill()
        self.process.join()

    def _receive(self, timeout: float) -> Any:
        try:
            if not self._pipe.poll(timeout):
                self.stop()
                raise StudyUnavailable(
                    f"The fit worker gave no answer in {timeout:g} seconds, and was stopped."
                )
            answer, fault = self._pipe.recv()
        except (EOFError, OSError):
            raise self._died() from None
        if fault:
            raise StudyUnavailable(f"The fit worker failed: {fault}")
        return answer

    def _died(self) -> StudyUnavailable:
        self.stop()
        return StudyUnavailable(
            f"The fit worker stopped with exit code {self.process.exitcode}. Check that the machine "
            "has memory to spare."
        )


def _serve(pipe: Connection) -> None:
    # The service decides when this process ends, and if the service is killed it must not live on.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=_exit_with_parent, daemon=True).start()
    request = None
    while True:
        try:
            from fishweir.estimators.survival.bayes import warm_up

            if request is None:
                warm_up()
            pipe.send((request and assess(*request), None))
        except Exception as error:
            traceback.print_exc()
            pipe.send((None, f"{type(error).__name__}: {error}"))
        try:
            request = pipe.recv()
        except EOFError:
            return


def _exit_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(0)
