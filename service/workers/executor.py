"""The one executor for parsing many files and for simulation replicates."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import BrokenExecutor, Future
from contextlib import closing, contextmanager

from fishweir.schemas.errors import StudyUnavailable
from fishweir.schemas.parallel import PARALLEL, Found, Task
from fishweir.service.workers.cluster import Cluster
from fishweir.service.workers.local import Processes
from fishweir.service.workers.machine import this_machine

# Less work than this is done before processes have started.
WORTH_SECONDS = 2


class Executor:
    """Starts its processes, or connects to the cluster, when it is first given work."""

    def __init__(self, address: str | None) -> None:
        self._address = address
        self._pool: Cluster | Processes | None = None

    def __call__(
        self, work: Callable[[Task], Found], tasks: Iterable[Task], seconds: float, ahead: int | None = None
    ) -> Iterator[Found]:
        size = this_machine().workers
        if not self._address and not self._pool and (seconds < WORTH_SECONDS or size == 1):
            yield from map(work, tasks)
            return
        pool = self._pool = self._pool or (Cluster(self._address) if self._address else Processes(size))
        most = min(ahead or 2 * pool.size, 2 * pool.size)
        out: deque[Future[Found]] = deque()
        try:
            for task in tasks:
                out.append(pool.submit(work, task))
                if len(out) >= most:
                    yield pool.result(out.popleft())
            while out:
                yield pool.result(out.popleft())
        except BrokenExecutor as error:
            self.close()
            raise StudyUnavailable(
                "A worker process was stopped, so this work was not done. Check that the machine has memory "
                "to spare, and try again."
            ) from error
        finally:
            for future in out:
                future.cancel()

    def close(self) -> None:
        pool, self._pool = self._pool, None
        if pool:
            pool.close()


@contextmanager
def workers(cluster: str | None = None) -> Iterator[None]:
    """Inside, tasks go to the Dask cluster at this address, or else to local processes."""
    if isinstance(PARALLEL.get(), Executor):
        yield
        return
    with closing(Executor(cluster)) as executor:
        token = PARALLEL.set(executor)
        try:
            yield
        finally:
            PARALLEL.reset(token)
