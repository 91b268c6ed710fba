"""A search for a lighter set that meets every known cycle. The cycles that it misses gain weight.

The cycles' members are arcs for `fas`, and vertices for `fvs`. Annealing is drawn to the sets that
have many like them. The rising weights drive this search out of those, as in the best searches for
vertex covers (Cai, Su, Luo and Sattar, 2013).
"""

from typing import NamedTuple

import numpy as np

from dsegcli.cycles.lists import Cycles, joined
from dsegcli.cycles.weighting.gains import with_gains
from dsegcli.runtime.jit import inline, kernel
from dsegcli.runtime.job import Job
from dsegcli.runtime.streams import new_key, random_index
from dsegcli.runtime.words import wide

_WEIGHT, _HITS, _SUM, _PLACE = range(4)
_MISSED, _MOVES, _STEPS = range(3)
_HEAVIEST = 2**31 - 1


class _State(NamedTuple):
    cycles: Cycles  # by their members
    through: Cycles  # turned about: the cycles through each member
    # (cycles, 4): the weight, the number and the sum of the removed members, the place in `missed`
    cycle: np.ndarray
    missed: np.ndarray
    weight: np.ndarray
    removed: np.ndarray
    score: np.ndarray  # the weight of the cycles that the member alone meets, or would meet
    moved: np.ndarray  # the number of its last move
    price: np.ndarray  # score by weight; inf for one that stays, or has just been removed
    winner: np.ndarray  # a tournament for the least price; the leaves are the second half
    tally: np.ndarray
    best: np.ndarray


class WeightingSearch:
    """Each search goes on from where the last one ended, with the weights that it left."""

    def __init__(self, weight: np.ndarray, cycles: Cycles, removed: np.ndarray, job: Job) -> None:
        self._weight, self._rng = weight, job.rng()
        self._moved, self._tally = np.zeros(weight.size, np.int64), np.zeros(_STEPS + 1, np.int64)
        self._lay_out(cycles, np.ones(cycles.size, np.int32), removed.copy())

    @property
    def entries(self) -> int:
        return self._state.cycles.arcs.size

    def gains_on(self, best: np.ndarray, steps: int) -> np.ndarray:
        """Search, and return `best`, which meets all cycles, with the changes that pay."""
        found = self.search(self._weight[best].sum(), steps)
        reached = self._state.removed if found is None else found
        return with_gains(self._state.cycles, self._weight, best, reached)

    def add(self, cycles: Cycles) -> None:
        state = self._state
        weights = np.append(state.cycle[:, _WEIGHT], np.ones(cycles.size, np.int32))
        self._lay_out(joined((state.cycles, cycles)), weights, state.removed)

    def search(self, below: float, steps: int) -> np.ndarray | None:
        """Return the lightest set found that meets all cycles and weighs less than `below`."""
        state = self._state
        cost = float(state.weight[state.removed].sum())
        found = _search(state, cost, float(below), new_key(self._rng), steps)
        return state.best.copy() if found else None

    def _lay_out(self, cycles: Cycles, weights: np.ndarray, removed: np.ndarray) -> None:
        n = removed.size
        start = np.append(0, np.bincount(cycles.arcs, minlength=n).cumsum())
        through = Cycles(start, np.empty_like(cycles.arcs))
        cycle = np.zeros((cycles.size, 4), np.int32)
        cycle[:, _WEIGHT], self._tally[_MISSED] = weights, 0
        self._state = _State(
            *(cycles, through, cycle, np.empty(cycles.size, np.int32), self._weight, removed),
            *(np.zeros(n, np.int64), self._moved, np.full(n, np.inf)),
            np.tile(np.arange(n, dtype=np.int32), 2),
            self._tally,
            removed.copy(),
        )
        _count(self._state, start.copy())


@kernel
def _count(state: _State, slot: np.ndarray) -> None:
    """Fill in all that follows from the cycles and the set. `slot` begins as `through.start`."""
    cycles, cycle = state.cycles, state.cycle
    for c in range(cycle.shape[0]):
        for v in cycles.arcs[cycles.start[c] : cycles.start[c + 1]]:
            state.through.arcs[slot[v]] = c
            slot[v] += 1
            cycle[c, _HITS] += state.removed[v]
            cycle[c, _SUM] ^= v * state.removed[v]
        if cycle[c, _HITS] == 0:
            _miss(state, c)
        elif cycle[c, _HITS] == 1:
            state.score[cycle[c, _SUM]] += cycle[c, _WEIGHT]
    for v in range(state.removed.size):
        state.price[v] = state.score[v] / state.weight[v] if state.removed[v] else np.inf
    for node in range(state.removed.size - 1, 0, -1):
        state.winner[node] = _cheaper(state, state.winner[2 * node], state.winner[2 * node + 1])


@kernel
def _search(state: _State, cost: float, below: float, key: int, steps: int) -> bool:
    """A move removes a member of a missed cycle, and brings back the cheapest to make room."""
    tally, found, last = state.tally, False, -1
    tally[_STEPS] = 0
    while tally[_STEPS] < steps:
        if not tally[_MISSED] and cost < below:
            below, found = cost, True
            for v in range(state.best.size):
                state.best[v] = state.removed[v]
            tally[_STEPS] += state.best.size // 16
        fresh = -1
        if tally[_MISSED]:
            c = state.missed[random_index(key, tally[_MOVES], tally[_MISSED])]
            fresh = _most_useful(state, c, last)
            _flip(state, fresh)
            cost += state.weight[fresh]
        elif state.price[state.winner[1]] == np.inf:
            break
        while cost >= below and state.price[state.winner[1]] < np.inf:
            last = wide(state.winner[1])
            _flip(state, last)
            cost -= state.weight[last]
        if fresh >= 0:
            _reprice(state, fresh, state.score[fresh] / state.weight[fresh])
        for c in state.missed[: tally[_MISSED]]:
            rise = wide(state.cycle[c, _WEIGHT] < _HEAVIEST)
            state.cycle[c, _WEIGHT] += rise
            _credit(state, c, rise)
    return found


@inline
def _cheaper(state: _State, a: int, b: int) -> int:
    """Of two that are equal, the one that has rested longer."""
    u, v = np.uint32(a), np.uint32(b)
    older = (state.price[u] == state.price[v]) & (state.moved[u] < state.moved[v])
    return a if (state.price[u] < state.price[v]) | older else b


@inline
def _reprice(state: _State, v: int, price: float) -> None:
    state.price[np.uint32(v)], winner = price, state.winner
    node = (state.price.size + v) >> 1
    while node:
        state.tally[_STEPS] += 1
        best = _cheaper(state, winner[np.uint32(2 * node)], winner[np.uint32(2 * node + 1)])
        if best == winner[np.uint32(node)] and best != v:
            break
        winner[np.uint32(node)], node = best, node >> 1


@inline
def _most_useful(state: _State, c: int, last: int) -> int:
    """Return the member of a missed cycle to remove. The last one to come back is a last resort."""
    chosen, most = -1, -1.0
    for v in state.cycles.arcs[state.cycles.start[c] : state.cycles.start[c + 1]]:
        gain = 0.0 if v == last else state.score[v] / state.weight[v]
        if state.weight[v] < np.inf and (
            gain > most or (gain == most and state.moved[v] < state.moved[chosen])
        ):
            chosen, most = wide(v), gain
    return chosen


@inline
def _credit(state: _State, c: int, amount: int) -> None:
    first, end = state.cycles.start[np.uint32(c)], state.cycles.start[np.uint32(c + 1)]
    for slot in range(np.uint64(first), np.uint64(end)):
        state.score[np.uint32(state.cycles.arcs[slot])] += amount
    state.tally[_STEPS] += end - first


@inline
def _miss(state: _State, c: int) -> None:
    state.missed[state.tally[_MISSED]], state.cycle[c, _PLACE] = c, state.tally[_MISSED]
    state.tally[_MISSED] += 1
    _credit(state, c, wide(state.cycle[c, _WEIGHT]))


@inline
def _meet(state: _State, c: int) -> None:
    state.tally[_MISSED] -= 1
    other, place = state.missed[state.tally[_MISSED]], state.cycle[c, _PLACE]
    state.missed[place], state.cycle[other, _PLACE] = other, place
    _credit(state, c, -wide(state.cycle[c, _WEIGHT]))


@inline
def _flip(state: _State, v: int) -> None:
    """Remove v or bring it back. Either way it is left with no price, and its score is the same."""
    cycle, score, goes = state.cycle, state.score[v], not state.removed[v]
    state.tally[_MOVES] += 1
    state.removed[v], state.moved[v] = goes, state.tally[_MOVES]
    _reprice(state, v, np.inf)
    first, end = state.through.start[v], state.through.start[v + 1]
    for slot in range(np.uint64(first), np.uint64(end)):
        c = np.uint32(state.through.arcs[slot])
        others = cycle[c, _HITS] - (not goes)
        u = np.uint32(cycle[c, _SUM] if goes else cycle[c, _SUM] ^ v)
        cycle[c, _HITS], cycle[c, _SUM] = others + goes, cycle[c, _SUM] ^ v
        if others == 1:
            state.score[u] += -cycle[c, _WEIGHT] if goes else cycle[c, _WEIGHT]
            if state.price[u] < np.inf:
                _reprice(state, wide(u), state.score[u] / state.weight[u])
        elif others == 0 and goes:
            _meet(state, wide(c))
        elif others == 0:
            _miss(state, wide(c))
    state.score[v] = score
    state.tally[_STEPS] += 8 + end - first
