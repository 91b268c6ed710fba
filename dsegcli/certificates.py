"""Checking a certificate, in exact arithmetic and with none of the solvers' code.

Every cycle must lose an arc, and all its parallel copies. So if cycles share out the weights of
their arcs without overloading any, no answer weighs less than their sum.
"""

import math
from decimal import Decimal
from fractions import Fraction

import numpy as np

from dsegcli.graph.arcs import Graph
from dsegcli.graph.certificate import Certificate
from dsegcli.verification import Namer, WrongAnswer


def check_certificate(graph: Graph, certificate: Certificate, name: Namer) -> float:
    """Return the bound that it proves. A weight counts as the decimal that it prints as."""
    start, _, amount, exponent = certificate
    if amount.size == 0:
        return 0.0
    lengths = np.diff(start)
    pairs, pair_of_arc, pair = _find_arcs(graph, certificate, name)
    if sum(amount.tolist()) * int(lengths.max()) >= 2**63:  # a load might not fit in int64
        amount = amount.astype(object)
    load = np.zeros(pairs.size, amount.dtype)
    np.add.at(load, pair, np.repeat(amount, lengths))
    infinite = np.bincount(pair_of_arc[graph.weight == np.inf], minlength=pairs.size) > 0
    used = (load > 0) & ~infinite
    counted = used[pair_of_arc]
    weights, least = _decimals(graph.weight[counted], exponent)
    capacity, scale = np.zeros(pairs.size, object), 10 ** (exponent - least)
    np.add.at(capacity, pair_of_arc[counted], weights)
    for p in np.flatnonzero(used)[load[used].astype(object) * scale > capacity[used]][:1]:
        shown = " -> ".join(map(name, divmod(int(pairs[p]), graph.vertices)))
        carried, weight = Decimal(f"{load[p]}e{exponent}"), Decimal(f"{capacity[p]}e{least}")
        raise WrongAnswer(
            f"overload: the arc {shown} weighs {float(weight):.15g}, and its cycles "
            f"{(carried - weight).normalize():.6g} more"
        )
    unit = math.gcd(*set(capacity[used].tolist())) or 1
    total = _rounded_up(amount.astype(object) * scale, unit, lengths, pair)
    return float(min(total * Fraction(10) ** least, Fraction(np.finfo(float).max)))


def _find_arcs(
    graph: Graph, certificate: Certificate, name: Namer
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Return the graph's pairs of ends, the pair of each of its arcs, and that of each step."""
    start, tail = certificate.start, certificate.vertices.astype(np.int64)
    for v in tail[tail >= graph.vertices][:1]:
        raise WrongAnswer(f"unknown vertex: {name(v)} is not in the graph")
    head = np.roll(tail, -1)
    head[start[1:] - 1] = tail[start[:-1]]
    keys = graph.source.astype(np.int64) * graph.vertices + graph.target
    pairs, pair_of_arc = np.unique(keys, return_inverse=True)
    steps = tail * graph.vertices + head
    pair = np.searchsorted(pairs, steps)
    for step in np.flatnonzero(np.append(pairs, -1)[pair] != steps)[:1]:
        cycle = np.searchsorted(start, step, "right")
        problem = "is not closed" if step + 1 == start[cycle] else "has an unknown arc"
        shown = f"{name(tail[step])} -> {name(head[step])}"
        raise WrongAnswer(f"cycle {cycle} {problem}: {shown} is not in the graph")
    return pairs, pair_of_arc, pair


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


def _rounded_up(amount: np.ndarray, unit: int, lengths: np.ndarray, pair: np.ndarray) -> int:
    """Sum the amounts, given that all the weights on their cycles are multiples of `unit`.

    Cycles of whole units leave whole units to the others. Those fall into groups that share no arc,
    and each group must lose whole units of its own arcs.
    """
    broken = (amount % unit != 0).astype(np.bool_)
    total = sum(amount[~broken].tolist())
    if not broken.any():
        return total
    from scipy.sparse import csgraph, csr_array  # slow to import

    pair, lengths = pair[np.repeat(broken, lengths)], lengths[broken]
    first, size = pair[lengths.cumsum() - lengths], int(pair.max()) + 1
    links = csr_array(
        (np.ones(pair.size, np.bool_), (np.repeat(first, lengths), pair)), (size, size)
    )
    count, group = csgraph.connected_components(links, directed=False)
    sums = np.zeros(count, object)
    np.add.at(sums, group[first], amount[broken])
    return total + sum(-(-each // unit) * unit for each in sums.tolist() if each)
