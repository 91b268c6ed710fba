"""No certificate passes that claims more than the least cost, however it has been altered."""

import itertools
from fractions import Fraction

import numpy as np
import pytest

import dsegcli
from dsegcli.certificates.checker import check_certificate
from dsegcli.graph.arcs import make_graph
from dsegcli.graph.certificate import ARCS, VERTICES, Certificate
from dsegcli.problems.arcs.solve import solve_feedback
from dsegcli.problems.vertices.problem import Problem
from dsegcli.problems.vertices.solve import solve_vertices
from dsegcli.search.request import Request
from dsegcli.verification.answers import WrongAnswer
from tests.support import job_with
from tests.test_branch_and_cut import NO_DP, drawn_arcs, least_arc_weight, least_vertex_weight
from tests.test_certificates import PALEY

BRANCHING = NO_DP | {"halves.longest": 1}
RING = [tuple(pair) for pair in ("ab", "bc", "cd", "de", "ef", "fa", "da", "fc", "be")]
HALF = """# dsegcli certificate v2 problem=fas bound=2
group 0 ["a", "b", "c", "d", "e", "f"]
part 1 0 1
cycle 0 0 0 1 2 3
cycle 0 1 2 3 4 5
cycle 0 2 4 5 0 1
half 1 3 3 0 1 2
leaf
"""


def checked(graph, text, tmp_path):
    (path := tmp_path / "bound.txt").write_bytes(text.encode())
    return dsegcli.verify(graph, certificate=path)


def test_the_manuals_example(tmp_path):
    assert checked(RING, HALF, tmp_path).certified_bound == 2
    assert checked(RING, HALF.replace("\n", "\r\n\r\n# a note\n"), tmp_path).certified_bound == 2


@pytest.mark.parametrize(
    ("old", "new", "reason"),
    [
        ("bound=2", "bound=2.0000000000000000000001", "claims a bound of"),
        ("bound=2", "bound=-1", "must give the bound"),
        ("bound=2", "bound=2 graph=00", "another graph"),
        ("problem=fas", "problem=tsp", "must say problem"),
        ('"f"]', '"x"]', "unknown vertex: x"),
        ('"f"]', '"a"]', "listed twice"),
        ('"f"]', "[1]]", "does not list labels"),
        (', "f"]', ']\ngroup 1 ["f"]', "and proves 0"),
        ("half 1 3 3 0 1 2", "half 1 3 2 0 1", "and proves 1"),
        ("half 1 3 3 0 1 2", "half 2 3 3 0 1 2", "and proves 0"),
        ("half 1 3 3 0 1 2", "half 1 3 3 0 1 7", "statement 5, half"),
        ("half 1", "half -1", "line 7 is not a word and whole numbers"),
        ("half 1", "half 0.5", "line 7 is not"),
        ("half 1", f"half {'9' * 5000}", "line 7 is not"),
        ("cycle 0 0 0 1 2 3", "cycle 0 0 0 1 2 6", "statement 2, cycle"),
        ("cycle 0 0 0 1 2 3", "cycle 0 0 0", "needs two vertices"),
        ("cycle 0 0 0 1 2 3", "clique 0 0 0 1 2 3", "only vertices"),
        ("part 1 0 1", "part 2 0 1", "and proves 0"),
        ("part 1 0 1", "part 1 0 0", "must be positive"),
        ("part 1 0 1", "part 1 99999999 1", "decimal places"),
        ("part 1 0 1\n", "", "no statement that can stand here"),
        ("leaf\n", "", "branch of the last part is missing"),
        ("half", "branch 0 1\nhalf", "branch of the last part is missing"),
        ("half", "branch 0 1\nbranch 1 0\nhalf", "not free"),
        ("half", "fix 0 1\nremove 0\nhalf", "branch of the part before it is missing"),
        ("leaf\n", "branch 0 1\nleaf\nleaf\n", "and proves 1"),
        ("part", "subsets 1 0 0 0\npart", "different vertices"),
    ],
)
def test_an_altered_certificate_is_rejected(old, new, reason, tmp_path):
    result = checked(RING, HALF.replace(old, new), tmp_path)
    assert (result.valid, result.certified_bound) == (False, None)
    assert reason in result.reason


def test_no_weight_counts_twice(tmp_path):
    part = HALF[HALF.index("part") :]
    for more in (part, "subsets 9 0 0 1 2 3 4 5\n"):
        assert checked(RING, HALF + more, tmp_path).certified_bound == 2


def test_a_tree_that_lacks_any_branch_is_rejected(tmp_path):
    path = tmp_path / "proof.txt"
    dsegcli.feedback_arc_set(PALEY, method="exact", param=BRANCHING, certificate=path)
    lines = path.read_text().splitlines(True)
    leaves = [i for i, line in enumerate(lines) if line == "leaf\n"]
    branches = [i for i, line in enumerate(lines) if line.startswith("branch")]
    assert len(leaves) == len(branches) + 1 > 2
    assert checked(PALEY, "".join(lines), tmp_path).certified_bound == 20
    for i in leaves + branches:
        assert not checked(PALEY, "".join(lines[:i] + lines[i + 1 :]), tmp_path)
    for first, last in itertools.pairwise(leaves):  # or all that lies between two
        kept = [line for line in lines[first:last] if line.startswith("branch")]
        assert not checked(PALEY, "".join(lines[:first] + kept + lines[last:]), tmp_path)


def mutated(statements, size, rng):
    statements, at = [(word, list(own)) for word, own in statements], rng.integers(len(statements))
    numbers = statements[at][1]
    match rng.integers(6):
        case 0:
            del statements[at]
        case 1:
            statements.insert(rng.integers(len(statements)), statements[at])
        case 2:
            statements[at] = (statements[rng.integers(len(statements))][0], numbers)
        case 3 if numbers:
            del numbers[rng.integers(len(numbers))]
        case 4 if numbers:
            numbers[rng.integers(len(numbers))] *= 2
        case _ if numbers:
            numbers[rng.integers(len(numbers))] = int(rng.integers(size))
    return statements


def proven(graph, weight, certificate):
    try:
        return check_certificate(graph, weight, certificate)
    except WrongAnswer:
        return Fraction(0)


@pytest.mark.parametrize("problem", [ARCS, VERTICES])
@pytest.mark.slow
def test_no_mutation_proves_more_than_the_least_cost(problem):
    job, weakened = job_with(*(f"{step}=off" for step in NO_DP)), 0
    for seed in range(16):
        rng = np.random.default_rng(seed)
        arcs = drawn_arcs(rng, size := 10, [0.45, 1][seed % 2])
        graph = make_graph(size, *np.transpose(arcs), rng.integers(1, 4, len(arcs)))
        request, weight = Request("exact", certify=True), None
        if problem == ARCS:
            found = solve_feedback(graph, request, job)
            least = least_arc_weight(size, arcs, graph.weight.tolist())
        else:
            found = solve_vertices(
                Problem(graph, weight := 1.0 * rng.integers(1, 4, size)), request, job
            )
            least = least_vertex_weight(size, arcs, weight.tolist())
        assert proven(graph, weight, found.certificate) == least
        for _ in range(80 * bool(statements := list(found.certificate.statements))):
            altered = found.certificate._replace(statements=mutated(statements, size, rng))
            bound = proven(graph, weight, altered)
            assert bound <= least, seed
            weakened += bound < least
    assert weakened > 300


REDUCTIONS = {
    ARCS: {"remove": [1], "drop": [2], "before": [2], "after": [2]},
    VERTICES: {"remove": [1], "drop": [2], "keep": [1], "bypass": [1], "share": [2, 3]}
    | {"take": [4, 7], "funnel": [3]},
}


@pytest.mark.parametrize("problem", REDUCTIONS)
@pytest.mark.slow
def test_no_reduction_is_false_where_its_rule_does_not_apply(problem):
    """Reductions are drawn at random. What they leave is then solved outright."""
    accepted = dict.fromkeys(REDUCTIONS[problem], 0)
    for seed in range(250):
        rng, size = np.random.default_rng(seed), 5
        linked = rng.random((size, size)) < 0.4
        linked |= linked.T & (problem == VERTICES and rng.random((size, size)) < seed % 3)
        arcs = np.argwhere(linked & ~np.eye(size, dtype=bool)).tolist()
        graph = make_graph(size, *np.reshape(arcs, (-1, 2)).T, rng.integers(1, 4, len(arcs)))
        weight = None if problem == ARCS else 1.0 * rng.integers(1, 4, size)
        brute = least_arc_weight if weight is None else least_vertex_weight
        least = brute(size, arcs, (graph.weight if weight is None else weight).tolist())
        for word, counts in REDUCTIONS[problem].items():
            for _ in range(4):
                numbers = rng.integers(size, size=rng.choice(counts)).tolist()
                if word == "take":
                    numbers[2], numbers[-1] = numbers[0], numbers[0 if len(numbers) == 4 else -2]
                gone = numbers[:1] if problem == ARCS and word != "drop" else []
                rest = ("subsets", [99, 0, *(v for v in range(size) if v not in gone)])
                table = np.arange(size), np.zeros(size, int)
                bound = proven(graph, weight, Certificate(problem, *table, [(word, numbers), rest]))
                assert bound <= least, (seed, word, numbers)
                accepted[word] += bound > 0
    assert min(accepted.values()) > 5, accepted
