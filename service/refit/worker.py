"""A process for fits, so that the service never loads PyMC or waits for it."""

import multiprocessing
import os
import signal
import threading
import traceback
from collections.abc import Callable
from multiprocessing.connection import Connection
from typing import Any, TypeVar

from fishweir.schemas.errors import StudyUnavailable

LONGEST_FIT_SECONDS = 1800
Found = TypeVar("Found")


class Worker:
    """Takes one fit at a time.

    It starts by compiling the Bayesian model, unless it is for the `background`.
    """

    def __init__(self, background: bool = False) -> None:
        # A forked child would inherit DuckDB's and polars' threads in whatever state they were in.
        context = multiprocessing.get_context("spawn")
        self._pipe, theirs = context.Pipe()
        self.process = context.Process(
            target=_serve, args=(theirs, background), name="fishweir-fit", daemon=True
        )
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

    def run(self, fit: Callable[..., Found], *given: Any) -> Found:
        try:
            self._pipe.send((fit, given))
        except OSError:
            raise self._died() from None
        found: Found = self._receive(LONGEST_FIT_SECONDS)
        return found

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


def _serve(pipe: Connection, background: bool) -> None:
    # The service decides when this process ends, and if the service is killed it must not live on.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=_exit_with_parent, daemon=True).start()
    if not background:
        _answer(pipe, _warm_up, ())
    elif hasattr(os, "nice"):
        os.nice(5)
    while True:
        try:
            request = pipe.recv()
        except EOFError:
            return
        _answer(pipe, *request)


def _answer(pipe: Connection, fit: Callable[..., Any], given: tuple[Any, ...]) -> None:
    try:
        pipe.send((fit(*given), None))
    except Exception as error:
        traceback.print_exc()
        pipe.send((None, f"{type(error).__name__}: {error}"))


def _warm_up() -> None:
    from fishweir.estimators.survival.bayes import warm_up

    warm_up()


def _exit_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(0)
