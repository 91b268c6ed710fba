"""What the checker holds between statements: a graph, and a bound that has been taken out of it.

No answer for the given graph weighs less than `bound` and the best answer for the held one
together. A weight counts as the decimal that it prints as.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from decimal import Decimal

import numpy as np

from dsegcli.graph.arcs import Graph
from dsegcli.graph.certificate import Certificate
from dsegcli.verification.answers import WrongAnswer

ZERO = Decimal(0)

Row = tuple[dict[int, int], int]
"""Factors by member, and a need: those of the members that an answer cuts sum to that or more."""


def require(condition: object, otherwise: str) -> None:
    if not condition:
        raise WrongAnswer(otherwise)


def decimals(weight: np.ndarray) -> np.ndarray:
    values, which = np.unique(weight, return_inverse=True)
    return np.array([Decimal(repr(value)) for value in values.tolist()], object)[which]


def grouped_arcs(
    graph: Graph, certificate: Certificate
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Return the arcs within groups, but for self-loops, and their ends in the certificate."""
    number, group = np.full(graph.vertices, -1), np.append(certificate.group, -1)
    number[certificate.vertex] = np.arange(certificate.vertex.size)
    require(np.count_nonzero(number >= 0) == certificate.vertex.size, "a vertex is listed twice")
    source, target = number[graph.source], number[graph.target]
    arcs = np.flatnonzero((group[source] == group[target]) & (source != target) & (source >= 0))
    return arcs, source[arcs], target[arcs]


def by_vertex(vertices: int, own: np.ndarray, *columns: np.ndarray) -> list[list[np.ndarray]]:
    """Split each column by the vertex that its entries belong to."""
    order, ends = np.argsort(own, kind="stable"), np.bincount(own, minlength=vertices).cumsum()
    spans = list(map(slice, [0, *ends.tolist()], ends.tolist()))
    return [list(map(column[order].__getitem__, spans)) for column in columns]


class Held(ABC):
    """Members are arcs or vertices, each known by one number."""

    bound: Decimal
    reductions: dict[str, Callable[..., None]]

    @abstractmethod
    def members(self, numbers: Sequence[int]) -> list[int]:
        """Return the members that a statement lists."""

    @abstractmethod
    def weight(self, member: int) -> Decimal: ...

    @abstractmethod
    def spend(self, member: int) -> None:
        """Make a member weigh nothing, since a part of the bound has counted it."""

    @abstractmethod
    def cycle(self, vertices: Sequence[int]) -> Row: ...

    def clique(self, vertices: Sequence[int]) -> Row:
        raise WrongAnswer("only vertices form cliques")

    @abstractmethod
    def take_out(
        self, vertices: Sequence[int]
    ) -> tuple[list[tuple[int, int, Decimal]], list[Decimal]]:
        """Spend the members among these. Return their arcs, by places in the list, and weights."""
