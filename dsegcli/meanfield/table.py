"""The rows of `dsegcli theory`, computed side by side."""

import math
import struct
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from dsegcli.meanfield.ground import LAYER_COUNTS, ground_state, many_layer_limit
from dsegcli.meanfield.population import Model, population_bytes
from dsegcli.meanfield.results import GroundState, Limit, Point
from dsegcli.meanfield.sampling import Sampling, check_beta, check_model, state_at
from dsegcli.runtime.job import Job, Stopped, ignore
from dsegcli.runtime.memory import fits, require

_ADVICE = "lower --population or -D"


class Row(NamedTuple):
    ensemble: str
    alpha: float
    layers: float  # infinite for the limit
    result: Point | GroundState | Limit


def theory_rows(
    ensemble: str,
    alphas: Sequence[float],
    layers: Sequence[int],
    betas: Sequence[float],
    sampling: Sampling,
    job: Job,
    known: Sequence[Row] = (),
    on_finished: Callable[[Row], None] = ignore,
) -> Iterator[Row]:
    """Yield the state at each beta, or else the ground states; without layers, their limit too.

    Rows that are `known` are not computed again. `on_finished` gets each new one at once.
    """
    counts = layers or LAYER_COUNTS[sampling.effort]
    for alpha in alphas:
        for count in counts:
            check_model(Model(ensemble, alpha, count))
    for beta in betas:
        check_beta(beta)
    for alpha in alphas:
        tasks = [(Model(ensemble, alpha, D), beta) for D in counts for beta in betas or [math.inf]]
        rows = _compute(tasks, sampling, job, known, on_finished)
        yield from rows
        if not layers and len(rows) == len(counts):
            limit = many_layer_limit(ensemble, alpha, counts, [row.result.rho for row in rows])
            yield Row(ensemble, alpha, math.inf, replace(limit, unstable=rows[-1].result.unstable))


def _task_of(row: Row) -> tuple[Model, float]:
    beta = row.result.beta if isinstance(row.result, Point) else math.inf
    return Model(row.ensemble, row.alpha, int(row.layers)), beta


def _compute(
    tasks: list[tuple[Model, float]],
    sampling: Sampling,
    job: Job,
    known: Sequence[Row],
    on_finished: Callable[[Row], None],
) -> list[Row]:
    """Return the rows that were finished. The widest go first, so that threads end together."""

    def finished(row: Row | None) -> None:
        if row is not None:
            on_finished(row)

    rows = {_task_of(row): row for row in known}
    if widest_first := sorted(set(tasks) - set(rows), key=lambda task: (-task[0].layers, -task[1])):
        needed = population_bytes(widest_first[0][0], sampling.size)
        together = fits(job.pool.size * needed, job.memory)
        results = job.run_tasks(_row, sampling, widest_first, together, finished)
        rows |= {widest_first[number]: row for number, row in results if row is not None}
    return [rows[task] for task in tasks if task in rows]


def _row(sampling: Sampling, task: tuple[Model, float], job: Job) -> Row | None:
    model, beta = task
    # Seeded by its own parameters, a row is the same whatever else is asked for.
    job = job.spawn(*struct.unpack("5I", struct.pack("ddI", model.alpha, beta, model.layers)))
    if job.budget.spent():
        return None
    require(population_bytes(model, sampling.size), job.memory, "this population", _ADVICE)
    try:
        if beta == math.inf:
            return Row(*model, ground_state(model, sampling, job))
        return Row(*model, state_at(model, beta, sampling, job))
    except Stopped:
        return None
