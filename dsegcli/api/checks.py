"""Refusing bad arguments in words, before they reach a kernel."""

import math
import numbers
import os
from collections.abc import Collection

import numpy as np

from dsegcli.errors import InputError
from dsegcli.graph.weights import heaviest_of


def one_of(name: str, value: object, choices: Collection[str]) -> None:
    if value not in choices:
        raise InputError(f"{name} must be one of {', '.join(choices)}; got {value!r}")


def whole(name: str, value: object, least: int) -> None:
    if value is not None and not (isinstance(value, numbers.Integral) and int(value) >= least):
        raise InputError(f"{name} must be a whole number from {least} up; got {value!r}")


def path(name: str, value: object) -> None:
    if not isinstance(value, str | os.PathLike):
        raise InputError(f"{name} must be a path; got {value!r}")


def none_kept(weight: np.ndarray, what: str) -> None:
    if heaviest_of(weight) == math.inf:
        raise InputError(f"{what} cannot keep arcs, so weights must be finite; only fas takes inf")


def positive(name: str, value: object) -> None:
    if value is not None and not (isinstance(value, numbers.Real) and 0 < float(value) < math.inf):
        raise InputError(f"{name} must be a finite number above 0; got {value!r}")


def share(name: str, value: object) -> None:
    if value is not None and not (isinstance(value, numbers.Real) and 0 <= float(value) <= 1):
        raise InputError(f"{name} must be a number from 0 to 1; got {value!r}")


def not_negative(name: str, value: object) -> None:
    if value is not None and not (isinstance(value, numbers.Real) and float(value) >= 0):
        raise InputError(f"{name} must be a number from 0 up; got {value!r}")
