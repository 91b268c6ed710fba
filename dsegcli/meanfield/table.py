"""The rows of `dsegcli theory`, computed side by side."""

import math
import struct
import threading
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from dsegcli.meanfield.ground import LADDERS, ground_state, many_layer_limit
from dsegcli.meanfield.population import Model
from dsegcli.meanfield.results import GroundState, Limit, Point
from dsegcli.meanfield.sampling import Sampling, check_beta, check_model, state_at
from dsegcli.runtime.job import Job
from dsegcli.runtime.team import Team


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
) -> Iterator[Row]:
    """Yield the state at each beta, or else the ground states; without layers, their limit too."""
    ladder = layers or LADDERS[sampling.effort]
    for alpha in alphas:
        for count in ladder:
            check_model(Model(ensemble, alpha, count))
    for beta in betas:
        check_beta(beta)
    for alpha in alphas:
        tasks = [(Model(ensemble, alpha, D), beta) for D in ladder for beta in betas or [math.inf]]
        rows = _compute(tasks, sampling, job)
        yield from rows
        if not layers:
            limit = many_layer_limit(ensemble, alpha, ladder, [row.result.rho for row in rows])
            yield Row(ensemble, alpha, math.inf, limit)


def _compute(tasks: list[tuple[Model, float]], sampling: Sampling, job: Job) -> list[Row]:
    """With enough tasks each thread takes whole ones, the widest first; else all share each."""
    widest_first = sorted(set(tasks), key=lambda task: (-task[0].layers, -task[1]))
    apart = len(widest_first) >= 2 * job.team.size > 2
    rows: dict[tuple[Model, float], Row] = {}

    def compute(number: int) -> None:
        model, beta = widest_first[number]
        # Seeded by its own parameters, a row is the same whatever else is asked for.
        own = job.part(*struct.unpack("5I", struct.pack("ddI", model.alpha, beta, model.layers)))
        own = replace(own.silent(), team=Team()) if apart else own
        result = (
            ground_state(model, sampling, own)
            if beta == math.inf
            else state_at(model, beta, sampling, own)
        )
        rows[model, beta] = Row(*model, result)
        if apart and threading.current_thread() is caller:
            job.progress(f"rows for alpha = {model.alpha:g}", len(rows), len(widest_first))

    caller = threading.current_thread()
    job.progress(f"rows for alpha = {tasks[0][0].alpha:g}", 0, len(widest_first))
    (job.team if apart else Team()).map(compute, len(widest_first))
    return [rows[task] for task in tasks]
