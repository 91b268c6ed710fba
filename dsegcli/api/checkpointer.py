"""Saving checkpoints while a solver or the theory runs."""

import math
import os
import threading
import time
from collections.abc import Callable
from dataclasses import asdict
from typing import Any

import numpy as np

from dsegcli.api.polling import Poller
from dsegcli.formats.checkpoint import LayersFile, OrderFile, RowsFile
from dsegcli.formats.streams.sink import check_writable
from dsegcli.meanfield.results import Estimate, GroundState, Point
from dsegcli.meanfield.table import Row

Notify = Callable[[str], None]

_SHORTEST_PAUSE = 1.0  # seconds
_PAUSE_PER_SAVE = 30  # so that saving takes a few percent of the time at most


class _Saving:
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
        self, file: OrderFile | LayersFile, cost_of: Callable[[np.ndarray], float], notify: Notify
    ) -> None:
        super().__init__()
        self._file, self._cost_of, self._saving = file, cost_of, _Saving(file.path, notify)
        self.saved = file.load() if os.path.exists(file.path) else None
        self._cost = math.inf if self.saved is None else cost_of(self.saved)
        if self.saved is not None:
            notify(f"resuming from {file.path}, at a feedback weight of {self._cost:,.12g}")

    def poll(self, look: Callable[[], np.ndarray]) -> float:
        started = time.monotonic()
        self._save(look())
        return max(_SHORTEST_PAUSE, _PAUSE_PER_SAVE * (time.monotonic() - started))

    def finish(self, answer: np.ndarray) -> None:
        self.close()
        self._save(answer)

    def _save(self, answer: np.ndarray) -> None:
        cost = self._cost_of(answer)
        if cost < self._cost and self._saving.attempt(lambda: self._file.save(answer)):
            self._cost = cost


class RowCheckpointer:
    """`rows` are the theory's rows in the file. Any thread may add one."""

    def __init__(self, file: RowsFile, notify: Notify) -> None:
        self._file, self._saving, self._lock = file, _Saving(file.path, notify), threading.Lock()
        self._records = file.load() if os.path.exists(file.path) else []
        self.rows = list(map(_row, self._records))
        if self.rows:
            notify(f"resuming from {file.path}, with {len(self.rows)} finished rows")

    def add(self, row: Row) -> None:
        with self._lock:
            result = asdict(row.result, dict_factory=_plain)
            self._records.append(_plain(list(row._asdict().items())) | {"result": result})
            self._saving.attempt(lambda: self._file.save(self._records))


def _plain(fields: list[tuple[str, Any]]) -> dict[str, Any]:
    return {
        name: value.tolist() if isinstance(value, np.ndarray | np.generic) else value
        for name, value in fields
    }


def _row(record: dict[str, Any]) -> Row:
    return Row(record["ensemble"], record["alpha"], record["layers"], _result(record["result"]))


def _result(record: dict[str, Any]) -> Point | GroundState:
    fields = dict(record)
    for name, value in record.items():
        if name == "points":
            fields[name] = list(map(_result, value))
        elif isinstance(value, list):
            fields[name] = np.array(value) if name == "layer_cost" else Estimate(*value)
    return GroundState(**fields) if "points" in fields else Point(**fields)
