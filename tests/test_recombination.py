import itertools

import numpy as np
import pytest

import dsegcli
from dsegcli.cycles.state import OrderState
from dsegcli.graph.arcs import costly_arcs, inverse, order_cost
from dsegcli.graph.ensembles import random_graph
from dsegcli.graph.kept import honouring_kept
from dsegcli.graph.minimum_cut import new_network
from dsegcli.ordering.annealing.line import Line
from dsegcli.ordering.annealing.temperatures import temperatures_for
from dsegcli.ordering.breeding import Breeder, Member, crossed, member_of
from dsegcli.ordering.fusion import fuse
from dsegcli.problems.arcs.annealing.population import survivors
from dsegcli.problems.arcs.reinforced import unsuited_to_bpr
from dsegcli.runtime.job import Job
from tests.support import connectome, with_kept_arcs


def test_a_fusion_is_the_best_mix_but_for_arcs_that_only_a_mix_turns_forward():
    gained = 0
    for seed in range(1500):
        graph, rng = costly_arcs(with_kept_arcs(seed, 7)), np.random.default_rng(seed)
        orders = [honouring_kept(graph, rng.permutation(graph.vertices)) for _ in range(2)]
        old, new = (2 * inverse(order).astype(np.int64) + odd for odd, order in enumerate(orders))
        mixes = np.array(list(itertools.product(*zip(old, new, strict=True))))
        back = mixes[:, graph.source] > mixes[:, graph.target]
        unlike = mixes[:, graph.source] % 2 != mixes[:, graph.target] % 2
        # Such a mix is charged as the worse parent is.
        charged = np.where(back | (back[0] & back[-1]), graph.weight, 0).sum(axis=1)
        ceiling = np.where(
            back | (unlike & (back[0] | back[-1])) | (back[0] & back[-1]), graph.weight, 0
        )
        fuse(graph, old, new, new_network(graph.vertices, graph.arcs))
        chosen = charged[(mixes == new).all(axis=1)][0]
        assert order_cost(graph, np.argsort(new)) <= chosen * (1 + 1e-9) < np.inf
        assert chosen <= ceiling.sum(axis=1).min() * (1 + 1e-9)
        gained += chosen < min(order_cost(graph, order) for order in orders)
    assert gained > 100


def test_a_child_has_the_father_s_order_within_the_window_and_the_mother_s_beyond():
    mother = np.arange(100, dtype=np.int32)
    father = mother.reshape(10, 10)[:, ::-1].ravel()
    assert crossed(mother, father, 39.5, 20).tolist() == [
        *range(30),
        *father[30:50],
        *range(50, 100),
    ]


def test_a_fused_child_is_never_worse_than_its_mother_and_knows_its_cost():
    graph, rng = connectome(300, 6000), np.random.default_rng(0)
    orders = [rng.permutation(300) for _ in range(2)]
    mother, father = (member_of(graph, order, order_cost(graph, order)) for order in orders)
    breeder = Breeder(graph, Line(graph, Job()), temperatures_for(graph, orders[0], Job()), Job())
    for _ in range(30):
        fused, plain = breeder.children(mother, father)
        for child in (fused, plain):
            assert child.cost == order_cost(graph, inverse(child.position))
            assert child.cost == graph.weight[child.backward].sum()
        assert fused.cost <= min(mother.cost, plain.cost)
        mother = fused


@pytest.mark.parametrize(
    ("cost", "cut", "expected"),
    [(15, 1, [10, 20, 30]), (15, 11, [10, 15, 30]), (15, 5, [10, 15, 20]), (35, 5, [10, 20, 30])],
    ids=["near a better", "near a worse", "far", "worst"],
)
def test_a_child_must_beat_the_members_near_it(cost, cut, expected):
    def member(cost, cut):
        return Member(cost, None, np.arange(30) < cut)

    members = [member(10, 0), member(20, 10), member(30, 20)]
    assert [each.cost for each in survivors(members, member(cost, cut), 3, 2)] == expected


@pytest.mark.slow
def test_a_graph_with_hubs_is_recombined_to_the_same_order_on_any_threads():
    graph, stages = connectome(700, 12_000), set()
    arcs = np.column_stack((graph.source, graph.target, graph.weight))
    options = {"method": "anneal", "effort": "fast", "progress": lambda at, *_: stages.add(at)}
    one, three = (dsegcli.feedback_arc_set(arcs, threads=count, **options) for count in (1, 3))
    assert "evolving" in stages
    assert one.order == three.order


def test_bp_is_not_tried_among_triangles():
    verdicts = []
    for graph in (
        connectome(10_000, 300_000),
        random_graph("er", 10_000, 5, np.random.default_rng(0)),
    ):
        state = OrderState(graph, np.array([0, 10_000]), True, np.arange(10_000))
        verdicts.append(unsuited_to_bpr(state, Job()))
    assert verdicts == ["the graph has many short loops", None]
