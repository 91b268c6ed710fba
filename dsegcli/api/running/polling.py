"""Looking at a running solver from a thread beside it."""

import threading
from collections.abc import Callable
from typing import Generic, TypeVar

Seen = TypeVar("Seen")


class Poller(Generic[Seen]):
    """Polls from the first `follow` until `close`, always with the latest function followed."""

    def __init__(self) -> None:
        self._finished = threading.Event()
        self._thread = threading.Thread(target=self._run, daemon=True)
        self._unstarted = threading.Lock()  # runs that go side by side all call `follow`

    def follow(self, look: Callable[[], Seen]) -> None:
        self._look = look
        if self._unstarted.acquire(blocking=False):
            self._thread.start()

    def close(self) -> None:
        self._finished.set()
        if self._thread.ident is not None:
            self._thread.join()

    def poll(self, look: Callable[[], Seen]) -> float:
        """Look once, and return the seconds until the next time."""
        raise NotImplementedError

    def _run(self) -> None:
        pause = 0.0
        while not self._finished.wait(pause):
            pause = self.poll(self._look)
