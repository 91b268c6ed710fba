"""Solving a graph in a form that does not depend on the order of its rows."""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from dsegcli.api.graphs import Graph, by_label
from dsegcli.graph import arcs
from dsegcli.graph.certificate import Certificate
from dsegcli.graph.components import arc_components
from dsegcli.problems.arcs.answer import FeedbackSet
from dsegcli.problems.vertices.problem import Problem
from dsegcli.problems.vertices.solve import VertexSet, solve_vertices
from dsegcli.runtime import costs
from dsegcli.runtime.allowance import work_to_deadline
from dsegcli.runtime.job import Job
from dsegcli.search.request import Request, Solution

MOST_ARCS = 1_000_000  # beyond this, the sorting and the copy cost too much
_MOST_OF_A_LIMIT = 0.03

ArcSolver = Callable[[arcs.Graph, Request, Job], FeedbackSet]


class Form(NamedTuple):
    graph: arcs.Graph
    vertex: np.ndarray  # the given vertex that each of its own is


def form_of(given: Graph, problem: arcs.Graph, job: Job) -> Form:
    """A run that a short time limit ends cannot be repeated anyway, so it spares the sorting."""
    size = max(problem.arcs, problem.vertices)
    if size > MOST_ARCS or costs.sorting_work(size) > _MOST_OF_A_LIMIT * work_to_deadline(
        job.budget
    ):
        return Form(problem, np.arange(problem.vertices, dtype=np.int32))
    vertex = by_label(given)
    graph = arcs.renumber(problem, arcs.inverse(vertex))
    pairs = arcs.pair_keys(graph)
    equal = graph.weight.min(initial=1) == graph.weight.max(initial=1)
    return Form(
        arcs.select_arcs(graph, np.argsort(pairs) if equal else np.lexsort((graph.weight, pairs))),
        vertex,
    )


def solve_in_form(
    solve: ArcSolver, problem: arcs.Graph, form: Form, request: Request, job: Job
) -> FeedbackSet:
    """Orders come and go in the problem's own numbers."""
    track, vertex = job.callbacks.track_answer, form.vertex
    job = job.with_callbacks(track_answer=lambda look: track(lambda: vertex[look()]))
    start = None if request.start is None else arcs.inverse(vertex)[request.start]
    found = solve(form.graph, replace(request, start=start), job)
    order, certificate = vertex[found.order], _certificate(found, form)
    feedback = arcs.backward_arcs(problem, order)
    return replace(found, answer=order, feedback=feedback, certificate=certificate)


def solve_vertices_in_form(weight: np.ndarray, form: Form, request: Request, job: Job) -> VertexSet:
    track, own = job.callbacks.track_answer, arcs.inverse(form.vertex)
    job = job.with_callbacks(track_answer=lambda look: track(lambda: look()[own]))
    start = None if request.start is None else request.start[form.vertex]
    found = solve_vertices(
        Problem(form.graph, weight[form.vertex]), replace(request, start=start), job
    )
    order, certificate = form.vertex[found.order], _certificate(found, form)
    return replace(found, answer=found.removed[own], order=order, certificate=certificate)


def _certificate(found: Solution, form: Form) -> Certificate | None:
    own = found.certificate
    return own and own._replace(vertex=form.vertex[own.vertex])


def completed(weight: np.ndarray, form: Form, removed: np.ndarray, job: Job) -> np.ndarray:
    """Add to an earlier vertex set what the cycles that it leaves need."""
    staying = ~removed[form.vertex]
    rest = arcs.select_arcs(form.graph, staying[form.graph.source] & staying[form.graph.target])
    if (arc_components(rest) < 0).all():
        return removed
    own = replace(
        job,
        callbacks=job.callbacks.for_a_part(),
        budget=job.budget.at_most(job.budget.remaining() / 4),
    )
    return (
        removed
        | solve_vertices_in_form(
            weight, form._replace(graph=rest), Request(effort="fast"), own
        ).removed
    )
