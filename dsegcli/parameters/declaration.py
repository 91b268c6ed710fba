"""Declaring a parameter: its default, its range, what it does and how it was chosen."""

from dataclasses import field
from typing import NamedTuple, TypeVar

RANDOM = "tuned on random graphs"
PUBLIC = "tuned on the public graphs"
NETWORKS = "tuned on networks and a connectome"
TABLES = "tuned on input-output tables and random matrices"
ROUND = "a round figure"

_Value = TypeVar("_Value", bool, int, float)
_LEAST_POSITIVE, _MOST = 1e-6, 10**6


class About(NamedTuple):
    meaning: str
    least: float
    most: float


def number(
    default: _Value, does: str, origin: str, least: float = 0, most: float = _MOST
) -> _Value:
    """The default's type is the parameter's."""
    return field(default=default, metadata={About: About(f"{does}; {origin}", least, most)})


def positive(default: float, does: str, origin: str, most: float = _MOST) -> float:
    return number(default, does, origin, _LEAST_POSITIVE, most)


def share(default: float, does: str, origin: str) -> float:
    return number(default, does, origin, most=1)


def count(default: int, does: str, origin: str, least: int = 1, most: int = _MOST) -> int:
    return number(default, does, origin, least, most)


def switch(does: str) -> bool:
    return field(default=True, metadata={About: About(does, 0, 1)})
