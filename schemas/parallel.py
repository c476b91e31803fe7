"""How independent tasks are run. The service and the commands supply workers; a library call has none."""

from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextvars import ContextVar
from itertools import islice
from typing import Protocol, TypeVar

Task = TypeVar("Task")
Found = TypeVar("Found")


class Parallel(Protocol):
    def __call__(
        self, work: Callable[[Task], Found], tasks: Iterable[Task], seconds: float, ahead: int | None = None
    ) -> Iterator[Found]:
        """The results in the order of the tasks, wherever they were run.

        `seconds` is about how long all would take on one core. At most `ahead` tasks are out at a time.
        """


def here(
    work: Callable[[Task], Found], tasks: Iterable[Task], seconds: float, ahead: int | None = None
) -> Iterator[Found]:
    return map(work, tasks)


PARALLEL: ContextVar[Parallel] = ContextVar("parallel", default=here)


def made_ahead(items: Iterator[Found], count: int) -> Generator[Found, None, None]:
    """Once a second item is asked for, another thread makes the next `count` while each is used."""
    yield from islice(items, 1)
    with ThreadPoolExecutor(1) as maker:
        coming = deque(maker.submit(next, items, None) for _ in range(count))
        while (item := coming.popleft().result()) is not None:
            coming.append(maker.submit(next, items, None))
            yield item
