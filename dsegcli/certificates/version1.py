"""Checking a certificate of version 1, which is a packing of cycles.

Every cycle must lose an arc, and all its parallel copies. So if cycles share out the weights of
their arcs without overloading any, no answer weighs less than their sum.

It comes in parts, and the memory that this takes follows the graph and the largest part.
"""

import math
import pickle
import tempfile
from collections.abc import Iterable, Iterator
from decimal import Decimal
from fractions import Fraction
from typing import IO, NamedTuple

import numpy as np

from dsegcli.graph.arcs import Graph
from dsegcli.graph.certificate import WeightedCycles
from dsegcli.verification.answers import Namer, WrongAnswer

_HELD_BYTES = 1 << 26  # of the steps, for a second pass; more go to a temporary file


class _Steps(NamedTuple):
    """A part of a certificate, with the pair of ends of each step round its cycles."""

    pair: np.ndarray
    lengths: np.ndarray
    amount: np.ndarray
    exponent: int


def check_cycles(graph: Graph, parts: Iterable[WeightedCycles], name: Namer) -> Fraction:
    """Return the bound that it proves. A weight counts as the decimal that it prints as."""
    keys = graph.source.astype(np.int64) * graph.vertices + graph.target
    pairs, pair_of_arc = np.unique(keys, return_inverse=True)
    with tempfile.SpooledTemporaryFile(_HELD_BYTES) as spool:
        load, exponent = _loads(_steps(graph, pairs, parts, name), pairs.size, spool)
        infinite = np.bincount(pair_of_arc[graph.weight == np.inf], minlength=pairs.size) > 0
        used = (load > 0) & ~infinite
        counted = used[pair_of_arc]
        weights, least = _decimals(graph.weight[counted], exponent)
        capacity, scale = np.zeros(pairs.size, object), 10 ** (exponent - least)
        np.add.at(capacity, pair_of_arc[counted], weights)
        for p in np.flatnonzero(used)[load[used].astype(object) * scale > capacity[used]][:1]:
            shown = " -> ".join(map(name, divmod(int(pairs[p]), graph.vertices)))
            excess = Decimal(f"{int(load[p]) * scale - capacity[p]}e{least}").normalize()
            weight = float(Decimal(f"{capacity[p]}e{least}"))
            raise WrongAnswer(
                f"overload: the arc {shown} weighs {weight:.15g}, and its cycles {excess:.6g} more"
            )
        unit = math.gcd(*set(capacity[used].tolist())) or 1
        total = _rounded_up(_replayed(spool), least, unit, pairs.size)
    return min(total * Fraction(10) ** least, Fraction(np.finfo(float).max) / 2)


def _steps(
    graph: Graph, pairs: np.ndarray, parts: Iterable[WeightedCycles], name: Namer
) -> Iterator[_Steps]:
    earlier, known = 0, np.append(pairs, -1)
    for start, vertices, amount, exponent in (part for part in parts if part.amount.size):
        tail = vertices.astype(np.int64)
        for v in tail[tail >= graph.vertices][:1]:
            raise WrongAnswer(f"unknown vertex: {name(v)} is not in the graph")
        head = np.roll(tail, -1)
        head[start[1:] - 1] = tail[start[:-1]]
        steps = tail * graph.vertices + head
        pair = np.searchsorted(pairs, steps)
        for step in np.flatnonzero(known[pair] != steps)[:1]:
            cycle = np.searchsorted(start, step, "right")
            problem = "is not closed" if step + 1 == start[cycle] else "has an unknown arc"
            shown = f"{name(tail[step])} -> {name(head[step])}"
            raise WrongAnswer(f"cycle {earlier + cycle} {problem}: {shown} is not in the graph")
        earlier += amount.size
        yield _Steps(pair.astype(np.int32), np.diff(start), amount, exponent)


def _loads(parts: Iterator[_Steps], pairs: int, spool: IO[bytes]) -> tuple[np.ndarray, int]:
    """Return what the cycles put on each pair, in units of a power of ten, and its exponent."""
    load, exponent, most = np.zeros(pairs, np.int64), 0, 0
    for part in parts:
        pickle.dump(part, spool)
        finer = 10 ** max(0, exponent - part.exponent) if most else 1
        exponent = min(exponent, part.exponent) if most else part.exponent
        amount = part.amount.astype(object) * 10 ** (part.exponent - exponent)
        most = most * finer + (1 + amount.sum()) * int(part.lengths.max())
        load = load.astype(np.int64 if most < 2**63 else object, copy=False)
        if finer > 1:
            load *= finer
        np.add.at(load, part.pair, np.repeat(amount.astype(load.dtype), part.lengths))
    return load, exponent


def _replayed(spool: IO[bytes]) -> Iterator[_Steps]:
    end = spool.tell()
    spool.seek(0)
    while spool.tell() < end:
        yield pickle.load(spool)


def _decimals(weight: np.ndarray, exponent: int) -> tuple[np.ndarray, int]:
    """Return the weights as Python's integers, in units of a power of ten up to `exponent`."""
    values, which = np.unique(weight, return_inverse=True)
    parts = []
    for text in map(repr, values.tolist()):
        mantissa, _, power = text.partition("e")
        whole, _, decimals = mantissa.partition(".")
        parts.append((int(whole + decimals), int(power or 0) - len(decimals)))
    least = min([exponent, *(power for _, power in parts)])
    return np.array([n * 10 ** (power - least) for n, power in parts], object)[which], least


def _rounded_up(parts: Iterator[_Steps], exponent: int, unit: int, pairs: int) -> int:
    """Sum the amounts, given that all the weights on their cycles are multiples of `unit`.

    Cycles of whole units leave whole units to the others. Those fall into groups that share no arc,
    and each group must lose whole units of its own arcs.
    """
    total, group, at_first = 0, np.arange(pairs), np.zeros(pairs, object)
    for pair, lengths, amount, own_exponent in parts:
        amount = amount.astype(object) * 10 ** (own_exponent - exponent)
        broken = (amount % unit != 0).astype(np.bool_)
        total += sum(amount[~broken].tolist())
        if broken.any():
            pair, lengths = pair[np.repeat(broken, lengths)], lengths[broken]
            first = pair[lengths.cumsum() - lengths]
            np.add.at(at_first, first, amount[broken])
            group = _joined(group, np.repeat(first, lengths), pair)
    sums, firsts = np.zeros(pairs, object), np.flatnonzero(at_first)
    np.add.at(sums, group[firsts], at_first[firsts])
    return total + sum(-(-each // unit) * unit for each in sums[np.flatnonzero(sums)])


def _joined(group: np.ndarray, one: np.ndarray, other: np.ndarray) -> np.ndarray:
    from scipy.sparse import csgraph, csr_array  # slow to import

    links = csr_array((np.ones(one.size, np.bool_), (group[one], group[other])), (group.size,) * 2)
    return csgraph.connected_components(links, directed=False)[1][group]
