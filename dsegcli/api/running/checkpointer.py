"""Saving checkpoints while a solver runs."""

import math
import os
import time
from collections.abc import Callable

import numpy as np

from dsegcli.api.options import Notify
from dsegcli.api.running.polling import Poller
from dsegcli.formats.checkpoint import LayersFile, OrderFile, VerticesFile
from dsegcli.formats.streams.sink import check_writable

AnswerFile = OrderFile | LayersFile | VerticesFile

_SHORTEST_PAUSE = 1.0  # seconds
_PAUSE_PER_SAVE = 30  # so that saving takes a few percent of the time at most


class Saving:
    """A failure to save is told once, and does not cost the answer."""

    def __init__(self, path: str, notify: Notify) -> None:
        check_writable(path)
        self._path, self._notify, self._warned = path, notify, False

    def attempt(self, save: Callable[[], None]) -> bool:
        try:
            save()
        except OSError as error:
            if not self._warned:
                self._notify(f"warning: {self._path}: cannot save the checkpoint: {error.strerror}")
            self._warned = True
            return False
        return True


class Checkpointer(Poller[np.ndarray]):
    """`saved` is the answer in the file, if there is one. It is only replaced by a cheaper one."""

    def __init__(
        self, file: AnswerFile, cost_of: Callable[[np.ndarray], float], notify: Notify
    ) -> None:
        super().__init__()
        self._file, self._cost_of, self._saving = file, cost_of, Saving(file.path, notify)
        self.saved = file.load() if os.path.exists(file.path) else None
        self._cost = math.inf if self.saved is None else cost_of(self.saved)
        if self.saved is not None:
            notify(f"resuming from {file.path}, at a feedback weight of {self._cost:,.12g}")

    def poll(self, look: Callable[[], np.ndarray]) -> float:
        started = time.monotonic()
        self.save(look())
        return max(_SHORTEST_PAUSE, _PAUSE_PER_SAVE * (time.monotonic() - started))

    def save(self, answer: np.ndarray) -> None:
        cost = self._cost_of(answer)
        if cost < self._cost and self._saving.attempt(lambda: self._file.save(answer)):
            self._cost = cost
