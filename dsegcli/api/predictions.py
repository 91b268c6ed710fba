"""The theory functions. Their values are estimates for N going to infinity, not proven bounds."""

import math
import numbers
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any, Unpack

import numpy as np

from dsegcli.api import checks
from dsegcli.api.conversion import as_graph
from dsegcli.api.graphs import Graph
from dsegcli.api.running import RunOptions, job_for
from dsegcli.errors import InputError
from dsegcli.meanfield.instance import SWEEPS, graph_state
from dsegcli.meanfield.results import Estimate, GroundState, Point
from dsegcli.meanfield.sampling import Sampling
from dsegcli.meanfield.table import Row, theory_rows


@dataclass(frozen=True)
class TheoryRow:
    """A row of `dsegcli theory`. NaN marks what does not apply, or is not determined."""

    ensemble: str
    alpha: float
    layers: float  # infinite for the limit of many layers
    rho: float
    rho_err: float
    beta: float = math.inf
    beta_err: float = math.nan
    entropy: float = math.nan
    entropy_err: float = math.nan
    energy: float = math.nan
    energy_err: float = math.nan
    free_energy: float = math.nan
    free_energy_err: float = math.nan
    mean_cost: float = math.nan
    c: float = math.nan  # of the fit rho(D) = rho - c / D^gamma
    c_err: float = math.nan
    gamma: float = math.nan
    gamma_err: float = math.nan
    note: str = ""  # why a value is missing, doubtful or exact
    layer_cost: list[float] = field(default_factory=list, repr=False)  # C(h), from layer 1 up
    points: list["TheoryRow"] = field(default_factory=list, repr=False)  # behind a ground state


@dataclass(frozen=True, eq=False)
class GraphTheory:
    graph: Graph
    row: TheoryRow
    converged: bool
    sweeps: int
    marginals: np.ndarray = field(repr=False)  # (vertices, layers), in the order of graph.labels
    arc_probabilities: np.ndarray = field(repr=False)  # of being a feedback arc


def theory(
    ensemble: str,
    alpha: float | Sequence[float],
    layers: int | Sequence[int] | None = None,
    beta: float | Sequence[float] | None = None,
    *,
    population: int | None = None,
    sweeps: int | None = None,
    on_row: Callable[[TheoryRow], None] | None = None,
    **options: Unpack[RunOptions],
) -> list[TheoryRow]:
    """Return the state at each beta; without `beta`, the ground states.

    Without `layers` too, each alpha ends with a row for infinitely many layers: the predicted
    minimum feedback fraction. If `stop` is set, the rows that were finished are returned.
    """
    alphas, counts, betas = _listed(alpha), _listed(layers), _listed(beta)
    if betas and not counts:
        raise InputError("beta needs layers")
    for count in counts:
        checks.whole("layers", count, 1)
    checks.whole("population", population, 100)
    checks.whole("sweeps", sweeps, 10)
    rows = []
    with job_for(options, RunOptions) as job:
        sampling = Sampling(options.get("effort", "normal"), population, sweeps)
        for row in theory_rows(ensemble, alphas, counts, betas, sampling, job):
            rows.append(_flat(row))
            if on_row:
                on_row(rows[-1])
    return rows


def theory_on_graph(
    graph: Any,
    layers: int,
    beta: float,
    *,
    weight: str | None = "weight",
    sweeps: int | None = None,
    **options: Unpack[RunOptions],
) -> GraphTheory:
    """Solve the equations on one graph, in at most `sweeps` sweeps. Look at `converged`."""
    checks.whole("layers", layers, 1)
    checks.positive("beta", beta)
    checks.whole("sweeps", sweeps, 1)
    given = as_graph(graph, weight)
    with job_for(options, RunOptions) as job:
        sweeps = sweeps or SWEEPS[options.get("effort", "normal")]
        state = graph_state(given._labelled.graph, int(layers), float(beta), sweeps, job)
    row = _flat(Row("graph", given.arcs / given.vertices, layers, state.point))
    return GraphTheory(given, row, state.converged, state.sweeps, state.marginals, state.upward)


def _listed(value: Any) -> list[Any]:
    return [] if value is None else [value] if isinstance(value, numbers.Real) else list(value)


def _flat(row: Row) -> TheoryRow:
    result = row.result
    values: dict[str, Any] = {"note": result.note}
    for name, value in vars(result).items():
        if isinstance(value, Estimate):
            values[name], values[f"{name}_err"] = map(float, value)
    if isinstance(result, Point):
        cost = result.layer_cost
        values |= {
            "beta": result.beta,
            "mean_cost": float(cost.mean()),
            "layer_cost": cost.tolist(),
        }
    elif isinstance(result, GroundState):
        values["points"] = [_flat(row._replace(result=point)) for point in result.points]
    return TheoryRow(row.ensemble, row.alpha, row.layers, **values)
