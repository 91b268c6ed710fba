"""A start for the annealer from BPR, on the large sparse graphs where that is ahead."""

import numpy as np

from dsegcli.feedback.lean import full_bytes
from dsegcli.feedback.nested import order_layers
from dsegcli.feedback.part import Part
from dsegcli.layering.attempt import try_reinforcement
from dsegcli.layering.settings import Tuning
from dsegcli.runtime.allowance import Allowance
from dsegcli.runtime.job import Job

LAYER_CHOICES = (64, 32, 16)
# Smaller components get tens of thousands of annealing sweeps, even at normal effort.
_MIN_VERTICES = 10_000
# BP needs a graph with few short cycles, and on those the bound stays below this share of the cost.
_LOOSE = 0.8


def reinforced_order(part: Part, allowance: Allowance, job: Job) -> np.ndarray | None:
    """Return a nested BPR order, with as many layers as the allowance affords."""
    if part.bound > _LOOSE * part.cost or np.diff(part.bounds).max() < _MIN_VERTICES:
        return None
    layer = try_reinforcement(
        part.graph, LAYER_CHOICES, part.cost, full_bytes(part.graph) / 2, allowance, job
    )
    if layer is None:
        return None
    allowance.charge(5e-7 * part.graph.arcs)
    return order_layers(part.graph, layer, LAYER_CHOICES[-1], "bpr", Tuning(), job.part(0).silent())
