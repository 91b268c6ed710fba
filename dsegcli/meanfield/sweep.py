"""The kernels of population dynamics: draw neighbours, gather beliefs, and send new messages."""

import numpy as np

from dsegcli.bp.equations import BELIEF, cavity_for_child, cavity_for_parent, send_factor
from dsegcli.bp.observables import Observed, observe_arc, observe_vertex
from dsegcli.bp.sweep import Messages, gather_belief, prefetch_row
from dsegcli.runtime.jit import inline, kernel
from dsegcli.runtime.streams import random_bits
from dsegcli.runtime.vectors import LANES, load, splat, store, sum_lanes

_AHEAD = 12  # slots between a prefetch and its use


@kernel
def draw_senders(readers: np.ndarray, senders: np.ndarray, key: int, mirror: np.ndarray) -> None:
    """Shuffle the sending slots and deal them out. Each is used about once, as on a graph."""
    for i in range(senders.size):
        j = int(np.int64(random_bits(key, i) >> np.uint64(33))) * (i + 1) >> 31
        senders[i], senders[j] = senders[j], senders[i]
    j = 0
    for reader in readers:
        mirror[reader] = senders[j]
        j = j + 1 if j + 1 < senders.size else 0


@inline
def _prefetch_ahead(messages: Messages, slot: int, width: int) -> None:
    ahead = min(slot + _AHEAD, messages.mirror.size - 1)
    prefetch_row(messages.factors, messages.mirror[ahead], width)


@kernel
def gather_marginals(
    messages: Messages, field: np.ndarray, first: int, end: int, scratch: np.ndarray
) -> None:
    width = field.shape[1]
    for v in range(first, end):
        for slot in range(messages.start[v], messages.start[v + 1]):
            _prefetch_ahead(messages, slot, width)
        share = splat(scratch, 1.0) / gather_belief(messages, field, v, scratch, width)
        for column in range(0, width, LANES):
            store(messages.marginal, v, column, load(scratch, BELIEF, column) * share)


@kernel
def send_messages(
    messages: Messages,
    scale: np.ndarray,
    fresh: np.ndarray,
    measure: bool,
    out: Observed,
    first: int,
    end: int,
    scratch: np.ndarray,
) -> None:
    """Write the next factors into `fresh`, from the marginals times `scale`."""
    width = scale.shape[1]
    for v in range(first, end):
        total = splat(scratch, 0.0)
        for column in range(0, width, LANES):
            belief = load(messages.marginal, v, column) * load(scale, 0, column)
            store(scratch, BELIEF, column, belief)
            total += belief
        share = splat(scratch, 1.0) / sum_lanes(total)
        if measure:
            observe_vertex(v, share, out, scratch, width)
        for slot in range(messages.start[v], messages.start[v + 1]):
            _prefetch_ahead(messages, slot, width)
            if slot < messages.split[v]:
                total = cavity_for_child(messages.factors, messages.mirror[slot], scratch, width)
                if measure:
                    observe_arc(messages, v, slot, share, total, out, scratch, width)
            else:
                total = cavity_for_parent(messages.factors, messages.mirror[slot], scratch, width)
            send_factor(fresh, slot, messages.floor[slot], 0.0, total, scratch, width)
