"""One phase of some shards. The moves are those of `ordering.annealing`."""

import numpy as np

from dsegcli.ordering.annealing.landing import END, Heat, draw_for, drift_in
from dsegcli.ordering.annealing.moves import Group, move_group
from dsegcli.ordering.sharded.plan import Plan, in_runs
from dsegcli.ordering.sharded.slots import Slots
from dsegcli.runtime.jit import inline, kernel
from dsegcli.runtime.job import Job
from dsegcli.runtime.mapped import is_mapped, release
from dsegcli.runtime.rows import LANES, aligned_rows
from dsegcli.runtime.vectors import gather, intersection, load, splat, store, where_less
from dsegcli.runtime.words import prefetch

_ROWS_AHEAD = 16  # between a prefetch and its use
_RUN_ROWS = 20_000  # of a phase, in one call. Beside so many, the Python around it is little.


def move_phase(
    plan: Plan,
    slots: Slots,
    shards: range,
    phase: int,
    heat: Heat,
    positions: tuple[np.ndarray, np.ndarray],
    job: Job,
) -> None:
    """Read the first of `positions`, and write the movers' new ones into the second."""
    frozen = slots._replace(neighbour=_read_only(slots.neighbour), weight=_read_only(slots.weight))
    count = max(1, len(slots.neighbour) // (_RUN_ROWS * plan.phases))
    count = max(count, job.pool.size) if 8 * len(slots.neighbour) > _RUN_ROWS * plan.phases else 1
    runs = in_runs(shards, len(shards) if is_mapped(slots.neighbour) else count)

    def move(run: int) -> None:
        groups = plan.bounds[runs[run].start : runs[run].stop, phase : phase + 2].copy()
        height = _most_rows(plan.row, groups) + 2
        scratch = aligned_rows(height, LANES, np.int32), aligned_rows(height, LANES, np.float32)
        _move(plan, frozen, groups, heat, *positions, *scratch)
        rows = slice(*(plan.row[groups[[0, -1], [0, 1]]] - slots.top))
        release(slots.neighbour[rows])
        release(slots.weight[rows])

    job.pool.map(move, len(runs))


def _read_only(rows: np.ndarray) -> np.ndarray:
    """Mapped rows are, and one compiled form then serves both."""
    view = rows.view()
    view.flags.writeable = False
    return view


@kernel
def _most_rows(row: np.ndarray, groups: np.ndarray) -> int:
    most = 0
    for shard in range(len(groups)):
        for g in range(groups[shard, 0], groups[shard, 1]):
            most = max(most, row[g + 1] - row[g])
    return most


@inline
def _unpack(
    slots: Slots,
    row: int,
    last: int,
    position: np.ndarray,
    seen: np.ndarray,
    delta: np.ndarray,
    i: int,
) -> None:
    """Put a row's positions in seen[i], and its signed weights in delta[i]."""
    ahead = np.uint64(min(row + _ROWS_AHEAD, last))
    for lane in range(LANES):
        prefetch(position, slots.neighbour[ahead, lane] & END)
    entry = load(slots.neighbour, row, 0)
    store(seen, i, 0, gather(position, intersection(entry, splat(entry, END))))
    weight = load(slots.weight, row, 0) if len(slots.weight) else splat(delta, 1.0)
    store(delta, i, 0, where_less(entry, splat(entry, 0), splat(delta, 0.0) - weight, weight))


@kernel
def _move(
    plan: Plan,
    slots: Slots,
    groups: np.ndarray,
    heat: Heat,
    position: np.ndarray,
    moved: np.ndarray,
    seen: np.ndarray,
    delta: np.ndarray,
) -> None:
    drift = drift_in(heat, 0)
    for shard in range(len(groups)):
        last = plan.row[groups[shard, 1]] - slots.top - 1
        for g in range(groups[shard, 0], groups[shard, 1]):
            first, rows = plan.first[g], plan.row[g + 1] - plan.row[g]
            for i in range(rows):
                _unpack(slots, plan.row[g] - slots.top + i, last, position, seen, delta, i)
            group = Group(delta, 0, rows, 0, plan.skipping, plan.wide[g], position[first])
            draw = draw_for(heat, 0, drift, g)
            store(seen, 0, 0, move_group(group, heat.earlier + g, seen, draw, position.size))
            for lane in range(np.uint64(plan.first[g + 1] - first)):
                moved[np.uint64(first) + lane] = seen[0, lane]
