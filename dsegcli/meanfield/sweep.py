"""The kernels of population dynamics: draw neighbours, gather beliefs, and send new messages."""

import numpy as np

from dsegcli.bp.equations import BELIEF, cavity_for_child, cavity_for_parent, send_factor
from dsegcli.bp.observables import Observed, observe_arc, observe_vertex
from dsegcli.bp.sweep import Messages, gather_belief, prefetch_row
from dsegcli.runtime.jit import kernel
from dsegcli.runtime.rows import LANES
from dsegcli.runtime.streams import random_index
from dsegcli.runtime.vectors import load, splat, store, sum_lanes

_AHEAD = 12  # slots between a prefetch and its use


@kernel
def draw_senders(readers: np.ndarray, senders: np.ndarray, key: int, drawn: np.ndarray) -> None:
    """Shuffle the sending slots and deal them out. Each is used about once, as on a graph."""
    for i in range(senders.size):
        j = random_index(key, i, i + 1)
        senders[i], senders[j] = senders[j], senders[i]
    j = 0
    for reader in readers:
        drawn[reader] = senders[j]
        j = j + 1 if j + 1 < senders.size else 0


@kernel
def gather_marginals(
    messages: Messages,
    sent: np.ndarray,
    sender: np.ndarray,
    field: np.ndarray,
    first: int,
    end: int,
    scratch: np.ndarray,
) -> None:
    """Copy sent[sender] into the factors, so that scattered rows are read once, and multiply."""
    width = field.shape[1]
    for v in range(first, end):
        for slot in range(messages.start[v], messages.start[v + 1]):
            prefetch_row(sent, sender[min(slot + _AHEAD, sender.size - 1)], width)
            for column in range(0, width, LANES):
                store(messages.factors, slot, column, load(sent, sender[slot], column))
        share = splat(scratch, 1.0) / gather_belief(messages, field, v, scratch, width)
        for column in range(0, width, LANES):
            store(messages.marginal, v, column, load(scratch, BELIEF, column) * share)


@kernel
def send_messages(
    messages: Messages,
    scale: np.ndarray,
    measure: bool,
    out: Observed,
    first: int,
    end: int,
    scratch: np.ndarray,
) -> None:
    """Overwrite each factor received with the one sent back, from the marginals times `scale`."""
    factors, width = messages.factors, scale.shape[1]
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
            prefetch_row(factors, min(slot + _AHEAD, messages.mirror.size - 1), width)
            if slot < messages.split[v]:
                total = cavity_for_child(factors, slot, scratch, width)
                if measure:
                    observe_arc(messages, v, slot, share, total, out, scratch, width)
            else:
                total = cavity_for_parent(factors, slot, scratch, width)
            send_factor(factors, slot, messages.floor[slot], 0.0, total, scratch, width)
