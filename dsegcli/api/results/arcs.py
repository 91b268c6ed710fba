"""What `feedback_arc_set` returns, in each of the forms of `--emit`."""

import itertools
import math
import os
import threading
import time
from collections.abc import Hashable, Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from dsegcli.api import checks
from dsegcli.api.graphs import Graph, by_label, write_arcs
from dsegcli.api.options import Path
from dsegcli.api.results.answers import AcyclicResult
from dsegcli.api.results.certified import Certified, write_certified
from dsegcli.api.results.explanations import Omissions, write_alternatives, write_cycles
from dsegcli.api.results.tangles import (
    Component,
    PlanStep,
    costs_within,
    tangle_numbers,
    write_components,
    write_plan,
)
from dsegcli.choices import FAS_OUTPUTS
from dsegcli.cycles.closing import Closed, closed_cycles
from dsegcli.errors import InputError
from dsegcli.formats.dot_writer import dot_lines
from dsegcli.formats.streams.sink import open_sink
from dsegcli.graph import arcs
from dsegcli.graph.levels import levels_of
from dsegcli.graph.streamed.blocks import arc_blocks, gathered, is_stored, loaded
from dsegcli.problems.arcs.alternatives import Alternatives
from dsegcli.problems.arcs.planning import Plan, merged_pairs, plan_for
from dsegcli.runtime import costs
from dsegcli.runtime.allowance import CountedWork
from dsegcli.runtime.job import Budget, Callbacks, Grace, Job, Progress, Stop, ignore
from dsegcli.runtime.mapped import blocks, is_constant
from dsegcli.runtime.pool import ThreadPool

Pairs = list[tuple[Hashable, Hashable]]


class Details(NamedTuple):
    problem: arcs.Graph  # in which kept arcs weigh inf
    threads: int
    memory: float
    certified: Certified | None
    alternatives: Alternatives | None
    budget: Budget  # of the call
    plan: list[Plan]  # once it is made


@dataclass(frozen=True, eq=False)
class FeedbackResult(AcyclicResult):
    """What `feedback_arc_set` found.

    Attributes:
        mask, feedback_weight: Which of the graph's arcs are feedback arcs, and their weight.
        lower_bound, optimal: No answer weighs less; whether this one is proven the lightest.
        minimal: It was established that no feedback arc of positive weight can be put back.
        stopped: "done", "optimal", "time-limit", "signal" if `stop` was set, "workers", or
            "failure" if HiGHS failed in a run that was to end with its proof.
        history: (seconds, cost, bound) at the end and, if asked for, at each improvement.
        steps: If that was asked of BPR or BPD, the same for each step's candidate, and the answer.
        trace: A TraceRow for each step that ran or was passed over.
        order: Every vertex, sources first. The feedback arcs are those that point back.
        order_indices: `order`, as indices into `graph.labels`.
        certified_bound: What the certificate proves, if one was asked for.
        component_sizes: The vertices of each strong component of two or more, largest first.
    """

    certified_bound: float | None
    _details: Details = field(repr=False)

    @cached_property
    def dag(self) -> Graph:
        """The graph without the feedback arcs."""
        return self.graph._only(self.mask, False)

    @cached_property
    def reversed(self) -> Graph:
        """The graph with the feedback arcs turned round, and without self-loops."""
        given = self.graph._labelled.graph
        if is_stored(given):
            parts = map(arcs.reverse_arcs, arc_blocks(given), blocks(self.mask))
            turned = self.graph._with_arcs(
                gathered(given.vertices, parts, not is_constant(given.weight))
            )
        else:
            turned = self.graph._with_arcs(arcs.reverse_arcs(given, self.mask))
        if turned._labelled.rows and turned._labelled.rows.verbatim:  # such rows cannot be turned
            turned._labelled.rows = None
        return Graph(turned._labelled.without_loops(), turned._labels)

    @cached_property
    def cycles(self) -> list[list[Hashable]]:
        """For each of `arcs`, a cycle that it closes with arcs that stay.

        It begins with the arc's source and target, and its last vertex leads to the first. It is
        empty for an arc that closes none, which `minimal=True` prevents in a run that finishes.
        Each is a shortest one, unless the graph is large. `write` need not hold them all at once.
        """
        cycles = []
        for start, vertices, _ in self._closed_cycles():
            labels = self._labels_of(vertices)
            cycles += [labels[first:end] for first, end in itertools.pairwise(start.tolist())]
        return cycles

    @cached_property
    def needless_arcs(self) -> int:
        """How many of `cycles` are empty."""
        return sum(int(np.sum(np.diff(each.start) == 0)) for each in self._closed_cycles())

    @cached_property
    def level_numbers(self) -> np.ndarray:
        """The level of each of `graph.labels`."""
        return levels_of(self._held._labelled.graph, self.order_indices)

    @cached_property
    def levels(self) -> dict[Hashable, int]:
        """Each vertex's level, in rising order: 1 above its highest predecessor in `dag`, or 1."""
        vertices = arcs.grouped(self.order_indices, self.level_numbers)
        return dict(
            zip(self._labels_of(vertices), self.level_numbers[vertices].tolist(), strict=True)
        )

    @cached_property
    def components(self) -> list[Component]:
        """The strong components of two vertices or more, largest first."""
        number, order = self._tangles, self.order_indices
        with self._job(self._details.budget) as job:
            bound = math.inf if self.optimal else self.lower_bound
            figures = costs_within(loaded(self._details.problem), number, order, bound, job)
        members = np.split(arcs.grouped(order, number), np.bincount(number, minlength=1).cumsum())
        return [Component(self._labels_of(members[c]), *row) for c, row in enumerate(figures, 1)]

    @cached_property
    def plan(self) -> list[PlanStep]:
        """The feedback arcs in the order in which to remove them, with parallel ones as one."""
        (_, source, target, weight), cyclic = self._plan()
        rows = zip(
            self._labels_of(source),
            self._labels_of(target),
            weight.tolist(),
            cyclic[1:].tolist(),
            strict=True,
        )
        return [PlanStep(step, *row) for step, row in enumerate(rows, 1)]

    @cached_property
    def dot(self) -> str:
        """The graph for Graphviz, with the feedback arcs marked and left out of the ranking."""
        return "".join(self._picture(None))

    @cached_property
    def alternatives(self) -> list[Pairs]:
        """The optimal sets that were asked for, beginning with `arcs`."""
        return [self.graph.pairs(mask) for mask in self._others.sets()]

    @property
    def alternative_count(self) -> int:
        """The length of `alternatives`, without making it."""
        return self._others.listed

    @property
    def all_alternatives(self) -> bool:
        """Whether it is proven that `alternatives` has every optimal set."""
        return self._others.complete

    @cached_property
    def essential(self) -> Pairs:
        """The arcs that are proven to be in every optimal set, listed or not."""
        return self.graph.pairs(self._others.essential)

    @cached_property
    def undecided(self) -> Pairs:
        """The arcs that may be essential too, if the answer is unproven or the run was stopped."""
        return self.graph.pairs(self._others.undecided)

    def write(
        self,
        path: Path,
        emit: str = "arcs",
        *,
        component: int | None = None,
        time_limit: float | None = None,
        stop: threading.Event | None = None,
        progress: Progress | None = None,
    ) -> Omissions:
        """Write what `dsegcli fas --emit` does, to a file or to stdout for "-".

        "cycles" and "alternatives" end early after `time_limit` seconds, or a second after `stop`
        is set. They still hold the whole answer, and the result says what they lack. "plan"
        then orders its later cuts by a simpler rule. For "dot", `component` chooses one of
        `components`, from 1.
        """
        checks.positive("time_limit", time_limit)
        checks.one_of("emit", emit, FAS_OUTPUTS)
        checks.whole("component", component, 1)
        if component is not None and emit != "dot":
            raise InputError("one component can only be chosen for dot")
        budget = Grace(time.monotonic() + (time_limit or math.inf), Stop(stop))
        match emit:
            case "arcs":
                self._write_arcs(path)
            case "order":
                self._write_vertices(path, self.order_indices)
            case "levels":
                level = self.level_numbers
                self._write_vertices(path, arcs.grouped(self.order_indices, level), level)
            case "cycles" | "alternatives":
                with self._job(budget, progress) as job:
                    return self._explain(path, emit, job)
            case "dot":
                self._write_lines(path, self._picture(component))
            case "components":
                with open_sink(os.fspath(path)) as stream:
                    write_components(stream, self._tangles, self.order_indices, self._held._spelled)
            case "plan":
                with open_sink(os.fspath(path)) as stream:
                    write_plan(stream, self._plan(budget), self._held._spelled)
            case _:
                write_arcs(getattr(self, emit), path, isolated=True)
        return Omissions()

    def write_certificate(self, path: Path) -> None:
        """Write what `dsegcli fas --certificate` does. The solver must have been asked for it."""
        write_certified(self._details.certified, path, self.graph)

    @cached_property
    def _held(self) -> Graph:
        return self.graph._loaded("this form of the answer")

    @cached_property
    def _tangles(self) -> np.ndarray:
        return tangle_numbers(self._held._labelled.graph, by_label(self._held))

    def _plan(self, budget: Budget | None = None) -> Plan:
        """It is made once, so that a table and a plot agree."""
        if not self._details.plan:
            work = CountedWork(costs.effort_work(self.graph.arcs, "normal"), budget or Budget())
            self._details.plan.append(
                plan_for(self._held._labelled.graph, self.order_indices, work)
            )
        return self._details.plan[0]

    def _picture(self, component: int | None) -> Iterator[str]:
        """The many arcs between two groups are drawn as one."""
        graph, mask = self._held, self.mask
        if component is not None:
            if component > self.cyclic_components:
                raise InputError(
                    f"there is no component {component}; the graph has {self.cyclic_components}"
                )
            inside = self._tangles == component
            graph, mask = graph._among(inside), mask[inside[graph.source] & inside[graph.target]]
        drawn, weighted = graph._labelled.graph, graph.weighted
        if graph._labelled.options.is_grouped:
            (drawn, which), weighted = merged_pairs(drawn), True
            mask = np.bincount(which, mask, drawn.arcs) > 0
        return dot_lines(drawn, graph._spelled.texts(), weighted, mask)

    @contextmanager
    def _job(self, budget: Budget, progress: Progress | None = None) -> Iterator[Job]:
        with closing(ThreadPool(self._details.threads)) as pool:
            yield Job((0,), pool, budget, Callbacks(progress or ignore), self._details.memory)

    def _closed_cycles(self) -> Iterator[Closed]:
        with self._job(Budget()) as job:
            graph = self._held._labelled.graph
            yield from closed_cycles(graph, self.order_indices, replace(job, memory=math.inf))

    @property
    def _others(self) -> Alternatives:
        if self._details.alternatives is None:
            raise InputError("there are no alternatives; pass alternatives=K to feedback_arc_set")
        return self._details.alternatives

    def _explain(self, path: Path, emit: str, job: Job) -> Omissions:
        graph, labels = self._held._labelled.graph, self._held._spelled
        others = self._others if emit == "alternatives" else None
        with open_sink(os.fspath(path)) as stream:
            if others is None:
                return write_cycles(stream, graph, self.order_indices, labels, job)
            return write_alternatives(stream, graph, others, labels, job)
