"""Running `dsegcli theory`, and turning its results into tables and reports."""

import math
from typing import IO, Any

import numpy as np

from dsegcli.cli.run import Run
from dsegcli.formats.labelled import LabelledGraph
from dsegcli.formats.sink import open_sink
from dsegcli.formats.writer import write_arc_rows, write_vertices
from dsegcli.meanfield.instance import SWEEPS, GraphState, graph_state
from dsegcli.meanfield.results import Estimate, GroundState, Limit, Point
from dsegcli.meanfield.sampling import Sampling
from dsegcli.meanfield.table import Row, theory_rows

_COLUMNS = ["ensemble", "alpha", "layers", "beta", "rho", "rho_err", "entropy", "entropy_err"]
_POINT_COLUMNS = [*_COLUMNS, "energy", "energy_err", "free_energy", "free_energy_err", "mean_cost"]
_GROUND_COLUMNS = [*_COLUMNS, "beta_err"]


def describe_ensemble(run: Run) -> None:
    options, records = run.options, []
    sampling = Sampling(options["effort"], options["population"], options["sweeps"])
    asked = (options["ensemble"], options["alpha"], options["layers"] or [], options["beta"] or [])
    for row in theory_rows(*asked, sampling, run.job()):
        records.append(_record(row))
        _announce(run, row, last=bool(options["layers"]) or isinstance(row.result, Limit))
    with open_sink(options["output"]) as stream:
        _write_table(stream, _POINT_COLUMNS if options["beta"] else _GROUND_COLUMNS, records)
    fits = [record for record in records if record["layers"] == math.inf]
    only = (
        {key: fits[0][key] for key in ("c", "c_err", "gamma", "gamma_err")}
        if len(fits) == 1
        else {}
    )
    run.report(_for_json({"seed": options["seed"], "rows": records, **only}))


def describe_graph(run: Run) -> None:
    options, records = run.options, []
    labelled = run.read_graph(options["graph"])
    graph, sweeps = labelled.graph, options["sweeps"] or SWEEPS[options["effort"]]
    for layers in options["layers"]:
        for beta in options["beta"]:
            state = graph_state(graph, layers, beta, sweeps, run.job())
            row = Row("graph", graph.arcs / graph.vertices, layers, state.point)
            records.append({**_record(row), "converged": state.converged, "sweeps": state.sweeps})
            _announce(run, row, last=True)
            if state.converged:
                run.console.say(f"converged in {state.sweeps} sweeps")
    with open_sink(options["output"]) as stream:
        if options["emit"] == "table":
            _write_table(stream, [*_POINT_COLUMNS, "converged"], records)
        else:
            _write_details(stream, options["emit"], labelled, state)
    converged = all(record["converged"] for record in records)
    counts = {"vertices": graph.vertices, "arcs": graph.arcs, "seed": options["seed"]}
    run.report(_for_json({**counts, "converged": converged, "rows": records}))


def _announce(run: Run, row: Row, last: bool) -> None:
    """Warn of a doubtful row, and sum up one that the user asked for."""
    result = row.result
    where = f"alpha = {row.alpha:g}, D = {row.layers:g}"
    where += f", beta = {result.beta:g}" if isinstance(result, Point) else ""
    if result.note and result.rho.error != 0:
        run.console.warn(f"{where}: {result.note}")
    elif last and result.note:
        run.console.say(f"{where}: rho is {result.note}")
    if last and result.rho.error > 0:
        run.console.say(f"{where}: rho = {result.rho.value:.5f} +- {result.rho.error:.1g}")


def _record(row: Row | Point) -> dict[str, Any]:
    """Flatten a row, or one of the measurements behind a ground state."""
    record: dict[str, Any] = {}
    if isinstance(row, Row):
        record = {"ensemble": row.ensemble, "alpha": row.alpha, "layers": row.layers}
    result = row.result if isinstance(row, Row) else row
    for name, value in vars(result).items():
        if isinstance(value, Estimate):
            record[name], record[f"{name}_err"] = value
    if isinstance(result, Point):
        cost = result.layer_cost
        record |= {
            "beta": result.beta,
            "mean_cost": float(cost.mean()),
            "layer_cost": cost.tolist(),
        }
    elif isinstance(result, GroundState):
        record["points"] = [_record(point) for point in result.points]
    else:
        record["beta"] = math.inf
    return {**record, "note": result.note}


def _write_table(stream: IO[bytes], columns: list[str], records: list[dict[str, Any]]) -> None:
    lines = [columns] + [
        [_cell(record.get(name, math.nan)) for name in columns] for record in records
    ]
    stream.write("".join("\t".join(line) + "\n" for line in lines).encode())


def _cell(value: str | float) -> str:
    return str(value).lower() if isinstance(value, str | bool) else f"{value:.10g}"


def _write_details(
    stream: IO[bytes], form: str, labelled: LabelledGraph, state: GraphState
) -> None:
    graph = labelled.graph
    if form == "marginals":
        write_vertices(stream, np.arange(graph.vertices), labelled.labels, list(state.marginals.T))
    else:
        columns = [graph.weight] * labelled.weighted + [state.upward]
        write_arc_rows(stream, graph, labelled.labels, columns)


def _for_json(value: Any) -> Any:
    """JSON has no infinity and no NaN; they become "inf" and null."""
    if isinstance(value, dict):
        return {key: _for_json(item) for key, item in value.items()}
    if isinstance(value, list):
        return [_for_json(item) for item in value]
    if isinstance(value, float) and not math.isfinite(value):
        return None if math.isnan(value) else "inf"
    return value
