"""Long runs go in rounds, and steps fit themselves to the time that they have."""

import itertools
import time

import numpy as np
import pytest

from dsegcli.bp.inertia import affordable, settled, work_of
from dsegcli.bp.schedules import Steered, rising
from dsegcli.cycles.state import OrderState
from dsegcli.graph.ensembles import random_graph
from dsegcli.methods import FAS_METHODS
from dsegcli.runtime import costs
from dsegcli.runtime.allowance import Allowance, CountedWork
from dsegcli.runtime.job import Budget, Job
from dsegcli.search import portfolio as scheduling

GRAPH = random_graph("rr", 2000, 5, np.random.default_rng(0))


@pytest.mark.parametrize(("efforts", "rounds"), [(0.1, 1), (1, 1), (3, 1), (8, 2), (100, 4)])
def test_rounds_grow_from_about_the_default_effort(monkeypatch, efforts, rounds):
    given, default = [], costs.effort_work(GRAPH.arcs, "normal")

    def use_up(subproblems, method, allowance, job):
        given.append(allowance.seconds)
        allowance.charge(allowance.seconds)

    monkeypatch.setattr(scheduling, "_take_turns", use_up)
    whole = OrderState(GRAPH, np.array([0, 2000]), True, np.arange(2000, dtype=np.int32))
    allowance = CountedWork(efforts * default, Budget())
    scheduling.run_rounds([whole], FAS_METHODS["auto"], allowance, Job())
    assert len(given) == rounds
    assert sum(given) == pytest.approx(efforts * default)
    assert given[0] <= 3 * default
    assert all(later >= 4 * earlier for earlier, later in itertools.pairwise(given))


@pytest.mark.parametrize("seconds_a_sweep", [0.01, 0.04])
def test_bpr_ends_on_time_with_a_good_answer_on_a_machine_of_any_speed(
    monkeypatch, seconds_a_sweep
):
    job, clock = Job(), [0.0]
    monkeypatch.setattr(time, "monotonic", lambda: clock[0])
    monkeypatch.setattr(Job, "progress", lambda *_: clock.append(clock.pop() + seconds_a_sweep))
    bp = settled(GRAPH, 32, False, 3000, Allowance(2.0, job.budget, timed=True), job)
    assert 1.0 <= clock[0] <= 2.0 + 2 * seconds_a_sweep
    layer = np.empty(2000, int)
    layer[bp.original] = bp.messages.likeliest
    assert np.mean(layer[GRAPH.source] < layer[GRAPH.target]) < 0.14
    assert np.mean(layer[GRAPH.source] == layer[GRAPH.target]) < 0.25  # not all in one layer


def test_steering_spreads_the_settling_over_the_whole_of_a_long_run():
    graph, settling = random_graph("rr", 5000, 5, np.random.default_rng(0)), []
    for schedule in (rising, Steered()):
        unrests = []

        def watched(progress, unrest, schedule=schedule, unrests=unrests):
            unrests.append(unrest)
            return schedule(progress, unrest)

        settled(graph, 48, False, 1000, CountedWork(1e9, Budget()), Job(), watched)
        assert unrests[-1] < 0.05
        settling.append(sum(0.1 < unrest < 0.8 for unrest in unrests))
    assert settling[1] > max(500, 2 * settling[0])


def test_a_slow_machine_does_not_start_a_run_too_short_to_be_of_use():
    seconds = 1000 * work_of(GRAPH, 32, 25)
    allowances = (Allowance(seconds, Budget(), timed=True, pace=pace) for pace in (500, 2000))
    assert [affordable(GRAPH, 32, 0, each, Job()) for each in allowances] == [True, False]
