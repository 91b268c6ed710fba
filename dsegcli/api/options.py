"""The records in which the public functions' options travel. Their docstrings say what each is."""

import os
import threading
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, fields
from typing import Any, Self

from dsegcli.runtime.job import Progress

Path = str | os.PathLike[str]
Column = str | int
Notify = Callable[[str], None]
Settings = Mapping[str, bool | float | str] | Iterable[str]


@dataclass(frozen=True)
class _Options:
    @classmethod
    def among(cls, arguments: Mapping[str, Any]) -> Self:
        """Pick this record's fields from a function's arguments, which need not have them all."""
        return cls(
            **{each.name: arguments[each.name] for each in fields(cls) if each.name in arguments}
        )


@dataclass(frozen=True)
class Reading(_Options):
    """How to take a graph that Python holds. A `weight` other than "weight" must exist."""

    weight: Column | None = "weight"
    source: Column | None = None
    target: Column | None = None
    ignore_loops: bool = False
    all_columns: bool = False


@dataclass(frozen=True)
class Resources(_Options):
    """What a call may use, and how."""

    seed: int = 0
    effort: str = "normal"
    time_limit: float | None = None
    restarts: int = 1
    param: Settings | None = None
    threads: int | None = None
    max_memory: float | None = None
    scheduler: str | None = None
    progress: Progress | None = None
    stop: threading.Event | None = None


@dataclass(frozen=True)
class Outputs(_Options):
    """What a solver tells, beside its result."""

    checkpoint: Path | None = None
    history: Path | bool | None = None
    trace: Path | None = None
    notify: Notify | None = None
