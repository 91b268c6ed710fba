"""The threads of a run."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

T = TypeVar("T")


class ThreadPool:
    """The calling thread and `size - 1` others, for kernels that release the GIL."""

    def __init__(self, size: int = 1) -> None:
        self.size = size
        self._executor = ThreadPoolExecutor(max(1, size - 1), "dsegcli")

    def run(self, task: Callable[[int], object], limit: int | None = None) -> None:
        """Call task(member) on up to `limit` members, and wait for them.

        The members must share the work out among themselves: one that is busy elsewhere until the
        calling thread has finished is left out.
        """
        members = self.size if limit is None else min(self.size, limit)
        others = [self._executor.submit(task, member) for member in range(1, members)]
        try:
            task(0)
        finally:
            for other in others:
                if not other.cancel():
                    other.result()

    def close(self) -> None:
        self._executor.shutdown(wait=False)

    def map(self, task: Callable[[int], T], count: int) -> list[T]:
        """Return [task(0), ..., task(count - 1)], shared out among the members."""
        results: dict[int, T] = {}
        numbers = iter(range(count))
        self.run(lambda _: results.update((number, task(number)) for number in numbers), count)
        return [results[number] for number in range(count)]
