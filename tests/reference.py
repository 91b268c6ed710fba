"""The paper's equations, transcribed literally: slow, in logarithms, and with no shared code."""

import itertools

import numpy as np
from scipy.special import logsumexp


def log_factor(log_cavity, penalty, sender_is_parent):
    """One bracket of the paper's w_j(h), from the logarithm of a normalised cavity."""
    layers = range(len(log_cavity))
    sums = [logsumexp(log_cavity[h:] if sender_is_parent else log_cavity[: h + 1]) for h in layers]
    return np.logaddexp(-penalty, np.log(-np.expm1(-penalty)) + np.array(sums))


def update_vertex(log_prior, incoming, penalties, is_parent):
    """Return a vertex's marginal, and the log factor that it sends along each of its arcs."""

    def normalised(log_factors):
        log_weight = log_prior + sum(log_factors)
        return log_weight - logsumexp(log_weight)

    outgoing = [
        log_factor(normalised(incoming[:i] + incoming[i + 1 :]), penalties[i], is_parent[i])
        for i in range(len(incoming))
    ]
    return np.exp(normalised(incoming)), outgoing


def enumerate_states(graph, beta, cost):
    """Return the exact marginals, each arc's chance of pointing up, and ln Z."""
    layers = len(cost)
    states = np.array(list(itertools.product(range(layers), repeat=graph.vertices)))
    upward = states[:, graph.source] < states[:, graph.target]
    log_weight = -beta * (upward @ graph.weight + cost[states].sum(axis=1))
    log_z = logsumexp(log_weight)
    chance = np.exp(log_weight - log_z)
    marginals = np.stack([chance @ (states == h) for h in range(layers)], axis=1)
    return marginals, chance @ upward, log_z
