"""Saving checkpoints while the solver runs."""

import math
import os
import time
from collections.abc import Callable

import numpy as np

from dsegcli.api.polling import Poller
from dsegcli.formats.checkpoint import graph_digest, load_checkpoint, save_checkpoint
from dsegcli.formats.labelled import LabelledGraph
from dsegcli.graph.arcs import order_cost

_SHORTEST_PAUSE = 1.0  # seconds
_PAUSE_PER_SAVE = 30  # so that saving takes a few percent of the time at most


class Checkpointer(Poller[np.ndarray]):
    """`saved` is the order in the file, if there is one. It is only replaced by a cheaper one."""

    def __init__(self, path: str, labelled: LabelledGraph, notify: Callable[[str], None]) -> None:
        super().__init__()
        self._path, self._labelled, self._notify = path, labelled, notify
        self._digest = graph_digest(labelled)
        self.saved: np.ndarray | None = None
        self._cost, self._warned = math.inf, False
        if os.path.exists(path):
            self.saved = load_checkpoint(path, labelled, self._digest)
            self._cost = order_cost(labelled.graph, self.saved)
            notify(f"resuming from {path}, at a feedback weight of {self._cost:,.12g}")

    def poll(self, look: Callable[[], np.ndarray]) -> float:
        started = time.monotonic()
        self._save(look())
        return max(_SHORTEST_PAUSE, _PAUSE_PER_SAVE * (time.monotonic() - started))

    def finish(self, order: np.ndarray) -> None:
        self.close()
        self._save(order)

    def _save(self, order: np.ndarray) -> None:
        """A failure is told once, and does not cost the answer."""
        cost = order_cost(self._labelled.graph, order)
        if cost >= self._cost:
            return
        try:
            save_checkpoint(self._path, self._labelled, self._digest, order)
            self._cost = cost
        except OSError as error:
            if not self._warned:
                self._notify(f"warning: {self._path}: cannot save the checkpoint: {error.strerror}")
            self._warned = True
