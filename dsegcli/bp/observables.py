"""What the messages say: each arc's chance of pointing up, and the Bethe entropy.

The entropy is the sum of the vertices' entropies less the mutual information across each arc.
That equals the paper's beta * (energy - free energy), but no term exceeds ln D, whereas those two
are of order beta and nearly cancel.
"""

import math
from typing import NamedTuple

import numpy as np

from dsegcli.bp.equations import BELIEF, CUMULATIVE, cavity_for_child, new_scratch
from dsegcli.bp.sweep import Messages, gather_belief
from dsegcli.runtime.jit import inline, kernel
from dsegcli.runtime.rows import LANES
from dsegcli.runtime.vectors import (
    Vector,
    exponent,
    load,
    mantissa,
    maximum,
    scalar,
    shift_up,
    splat,
    sum_lanes,
)

_ROOT_TWO, _LN_TWO = math.sqrt(2), math.log(2)


class Observed(NamedTuple):
    upward: np.ndarray  # by slot: the paper's rho_ij for an out-arc, and zero for an in-arc
    information: np.ndarray  # by vertex: the mutual information across its out-arcs, summed
    entropy: np.ndarray  # by vertex


def blank_observed(messages: Messages) -> Observed:
    vertices = messages.split.size
    return Observed(np.zeros(messages.mirror.size), np.zeros(vertices), np.zeros(vertices))


def observe(messages: Messages, field: np.ndarray) -> Observed:
    """Measure float64 messages, leaving them as they are."""
    observed = blank_observed(messages)
    _observe_all(messages, field, observed, new_scratch(field.shape[1], np.float64))
    return observed


@kernel
def _observe_all(messages: Messages, field: np.ndarray, out: Observed, scratch: np.ndarray) -> None:
    width = field.shape[1]
    for v in range(messages.split.size):
        share = splat(scratch, 1.0) / gather_belief(messages, field, v, scratch, width)
        observe_vertex(v, share, out, scratch, width)
        for slot in range(messages.start[v], messages.split[v]):
            total = cavity_for_child(messages.factors, messages.mirror[slot], scratch, width)
            observe_arc(messages, v, slot, share, total, out, scratch, width)


@inline
def _log(vector: Vector) -> Vector:
    """Return ln x to 2e-12, for positive normal x: 2 atanh((m - r) / (m + r)) is ln(m / r)."""
    centre = splat(vector, _ROOT_TWO)
    ratio = (mantissa(vector) - centre) / (mantissa(vector) + centre)
    series = splat(vector, 2 / 13)
    for odd in range(11, 0, -2):
        series = series * (ratio * ratio) + splat(vector, 2 / odd)
    return series * ratio + (exponent(vector) + splat(vector, 0.5)) * splat(vector, _LN_TWO)


@inline
def observe_vertex(v: int, share: Vector, out: Observed, scratch: np.ndarray, width: int) -> None:
    """Measure the vertex whose marginal is `share` times the belief in the scratch."""
    entropy = splat(scratch, 0.0)
    for column in range(0, width, LANES):
        marginal = load(scratch, BELIEF, column) * share
        entropy -= marginal * _log(maximum(marginal, splat(scratch, 1e-300)))
    out.entropy[v], out.information[v] = scalar(sum_lanes(entropy)), 0.0


@inline
def observe_arc(
    messages: Messages,
    v: int,
    slot: int,
    share: Vector,
    cavity_total: Vector,
    out: Observed,
    scratch: np.ndarray,
    width: int,
) -> None:
    """Measure an out-arc of that vertex, just after `cavity_for_child`.

    With f the factors received and sent, and z the arc's normalisation, the information is
    ln z - beta w rho - <ln f received> - <ln f sent>, each mean over the marginal at that end.
    """
    factors, row, floor = messages.factors, messages.mirror[slot], messages.floor[slot]
    one, lowest = splat(scratch, 1.0), splat(scratch, floor)
    slope, below = (one - lowest) / cavity_total, lowest
    upward = near = far = splat(scratch, 0.0)
    for column in range(0, width, LANES):
        received, marginal = load(factors, row, column), load(scratch, BELIEF, column) * share
        sent = lowest + slope * load(scratch, CUMULATIVE, column)
        upward += marginal * (one - received) / received
        near += marginal * _log(received)
        # The steps of the child's factor are its cavity distribution, times 1 - floor.
        far += (received - shift_up(below, received)) * sent * _log(sent)
        below = received
    z = 1 / scalar(cavity_total * share)
    rho = scalar(sum_lanes(upward)) * floor / (1 - floor)
    means = scalar(sum_lanes(near)) + scalar(sum_lanes(far)) / (z * (1 - floor))
    out.upward[slot] = rho
    out.information[v] += math.log(z) + rho * math.log(floor) - means
