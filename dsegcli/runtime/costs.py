"""The cost model: every formula for the time and the memory that a step takes.

Work is in reference seconds: wall time on two threads of a 2.6 GHz Xeon with AVX-512. An effort
is counted by these formulas, so changing one changes the answers that a seed gives.

Each formula says which measurement it stands for. `python -m benchmarks.costs` repeats those
marked "Timed" and "Peak", and prints each beside its formula. "Allowed" marks a round figure for a
step that is not measured by itself. Memory includes the input and its labels.
"""

import math

import numpy as np

from dsegcli.runtime.rows import narrowest, padded

Work = float
"""Reference seconds. Wall time is never passed as this: see `allowance`."""

# Effort

_EFFORTS = {"fast": 0.1, "normal": 1.0, "high": 8.0}


def effort_work(arcs: int, effort: str) -> Work:
    """A choice, not a measurement: 0.6 s and 1 ms an arc up to 8 s, and linear from 500,000."""
    return _EFFORTS[effort] * max(min(0.6 + 1e-3 * arcs, 8.0), 1.6e-5 * arcs)


def cache_misses(items: int) -> float:
    """Return the slowdown of reading so many items at random: 2^18 fill a 1 MB cache."""
    return 1 + math.log2(max(1, items / 2**18))


# What is kept back from a time limit


def finishing_order_work(arcs: int) -> Work:
    """Allowed: lifting, recounting and writing an order."""
    return 0.05 + 3e-7 * arcs


def uncompiled_finishing_work(arcs: int) -> Work:
    """Allowed: interpreting or compiling the kernels for that."""
    return min(1.2, 2e-5 * arcs)


def finishing_sprint_work(arcs: int) -> Work:
    """Allowed: the same with nothing to lift."""
    return 1e-7 * arcs


def finishing_streamed_work(arcs: int) -> Work:
    """Allowed: the same in the streamed plan."""
    return 0.05 + 2e-7 * arcs


def certifying_work(arcs: int) -> Work:
    """Allowed: checking and writing the cycles of a fractional packing."""
    return 0.3 + 6e-6 * arcs


SCAN_WORK = 5e-9
"""Allowed: looking at one arc, in a search for a path."""

CERTIFIED_STEP_WORK = 4e-7
"""Allowed: checking and writing one number of a certificate."""


def output_work(form: str, vertices: int, arcs: int) -> Work:
    """Allowed: what a form of `--emit`, or a plot, takes beyond `finishing_order_work`."""
    return {
        "cycles": 0.1 + 5e-6 * arcs + 2 * put_back_work(vertices, arcs),
        "dot": 1.5e-6 * (vertices + arcs),
        "plan": 1.0 + 1e-5 * arcs,
        "components": 0.1 + table_work(arcs),
        "dag": table_work(arcs),
        "reversed": table_work(arcs),
        "levels": table_work(arcs),
        "plot": 1.0 + 1e-7 * arcs,
    }.get(form, 0.0)


def table_work(rows: int) -> Work:
    """Allowed: writing a table with a few columns."""
    return 3e-7 * rows


def confirming_work(members: int) -> Work:
    """Allowed: a pass over weights that are Python's integers, or the start of a search."""
    return 2e-3 + 2e-6 * members


def finishing_layers_work(arcs: int) -> Work:
    """Allowed: repairing, recounting and writing layers."""
    return 0.05 + 4e-7 * arcs


def reduction_work(arcs: int) -> Work:
    """Timed: reducing a random graph. Under a time limit, this gives a machine's slowdown."""
    return 6e-7 * arcs


# Annealing

TWO_THREAD_TIME = 0.65
"""Timed: a sweep on two threads, as a share of one thread's."""

SHORT_RUN_WORK, STEP_WORK = 2e-3, 3e-4
"""Allowed: the Python around a whole short run, and around a crossover or a putting back."""


def annealing_sweep_work(
    rows: np.ndarray, tried: np.ndarray, wide: np.ndarray, vertices: int
) -> Work:
    """Timed: one thread's sweep of groups, each of which compares some of its rows with all."""
    wide_work, narrow_work = 100 + 9 * rows * tried, 40 + (11 + tried) * rows
    return 1e-9 * float(np.where(wide, wide_work, narrow_work).sum()) * cache_misses(vertices)


def annealing_call_work(vertices: int, arcs: int) -> Work:
    """Timed: a call with no sweeps, which only sorts and recounts."""
    return cache_misses(vertices) * (8e-5 + 1e-8 * vertices + 2e-9 * arcs)


def annealing_setup_work(arcs: int) -> Work:
    """Timed: colouring a graph and arranging it in rows."""
    return 4e-4 + 2.5e-7 * arcs


def sharded_sweep_work(rows: int, phases: int) -> Work:
    """Allowed: a sweep of shards. Misses in the cache do not count, so effort is in sweeps."""
    return 8e-8 * rows + 2e-4 * phases


def pass_work(arcs: int) -> Work:
    """Allowed: a pass over the arcs that looks something up at both ends."""
    return 1e-4 + 1.5e-8 * arcs


def coarsening_work(vertices: int, arcs: int) -> Work:
    """Timed: coarsening an order into blocks. Arranging and sweeping them each take as long."""
    return 4e-4 + 1e-7 * arcs * cache_misses(vertices)


def clustering_work(arcs: int, sweeps: int) -> Work:
    """Allowed: matching a graph's vertices, contracting it, and expanding an order again."""
    return 3e-4 + (2e-7 + 6e-9 * sweeps) * arcs


def sorting_work(arcs: int) -> Work:
    """Allowed: a search or a sort of the whole graph, and recounting the order that it gives."""
    return 3e-4 + 2e-7 * arcs


def fusion_work(arcs: int) -> Work:
    """Allowed: crossing two orders, fusing the child with one, and comparing it with the rest."""
    return 3e-4 + 2.5e-8 * arcs


def flow_work(steps: int) -> Work:
    """Timed: pushing flow, or searching for where it can go, over the arcs that are scanned."""
    return 5e-5 + 2e-8 * steps * cache_misses(steps) ** 0.5


def put_back_work(vertices: int, arcs: int) -> Work:
    """Timed: making a good order minimal, with a pass over the arcs for each 512 feedback arcs."""
    return arcs * (6e-7 + 7e-9 * min(arcs / 5, vertices) / 512)


def components_work(arcs: int) -> Work:
    """Allowed: numbering the strong components, where the lists of arcs are at hand."""
    return 2e-5 + 5e-9 * arcs


def sampling_work(vertices: int, pairs: int) -> Work:
    """Allowed: one sweep of a chain of strengths, with the sorting of its ranks."""
    return 5e-5 + 1.2e-7 * vertices + 3e-8 * pairs


def agreeing_work(vertices: int, pairs: int) -> Work:
    """Allowed: one sweep that moves vertices towards their strengths."""
    return 2e-5 + 6e-8 * vertices + 3e-8 * pairs


def inserting_work(vertices: int, reach: int) -> Work:
    """Allowed: trying each vertex at so many places on either side of its own."""
    return 2e-5 + 8e-9 * vertices * min(vertices, reach)


def turning_work(scans: int) -> Work:
    """Allowed: the searches that turn arcs forward, over the arcs that they scan."""
    return 1e-8 * scans


# The memetic search on a matrix

DENSE_CALL_WORK = 2e-4
"""Allowed: the Python around a call of its kernel."""


def dense_work(scanned: int, walked: int, children: int, members: int, height: int) -> Work:
    """Timed, with the next three: making children, their descents, and choosing among them."""
    scan = 1e-9 * cache_misses(height * height // 4) ** 0.5
    return scan * scanned + 2e-9 * walked + children * height * (4e-9 + 5e-12 * members)


def dense_child_work(height: int) -> Work:
    """A usual child takes five sweeps."""
    return dense_work(5 * height * height // 32, 15 * height, 1, 100, height)


def dense_setup_work(arcs: int) -> Work:
    return 1e-3 + 1e-7 * arcs


def recount_work(arcs: int) -> Work:
    return 5e-5 + 8e-9 * arcs


# Bounds and exact solvers

REPAIR_SWEEPS = 8
"""Allowed: making a packing of a pool takes as long as so many sweeps of it."""

PACKING_CALL_WORK = 1e-4
"""Allowed: the Python around a call of a packing's kernel."""


def most_cycle_entries(arcs: int) -> int:
    """A choice: the most arcs that the cycles of a packing may list between them."""
    return 2**20 + 24 * arcs


def few_cycle_entries(arcs: int) -> int:
    """The same where memory is short. It is enough for any graph without weights."""
    return 2**20 + arcs


def packing_setup_work(arcs: int) -> Work:
    """Allowed: what a greedy packing does before its first search."""
    return 1e-4 + 3e-8 * arcs * cache_misses(arcs)


def hop_search_work(scans: float, vertices: int) -> Work:
    """Timed: one search of a greedy packing."""
    return (3e-7 + 3.5e-9 * scans) * cache_misses(vertices)


def pool_setup_work(entries: int, arcs: int) -> Work:
    """Timed, with the next four: a fractional packing. The entries are its cycles' arcs."""
    return 5e-4 + 1e-7 * arcs + 2e-8 * entries


def pool_sweep_work(entries: int, arcs: int) -> Work:
    return 1e-5 + (4e-9 * entries + 2e-9 * arcs) * cache_misses(arcs)


def ball_search_work(scans: int, arcs: int) -> Work:
    return 5e-9 * scans * cache_misses(arcs)


def matrix_search_work(rows: int, width: int) -> Work:
    return rows * (3e-8 + 1e-10 * width * cache_misses(width * width))


def pool_step_work(sweeping: float, searching: float) -> Work:
    """One thread sweeps, renews the pool and sets the lengths. Then it helps the other."""
    return 2 * PACKING_CALL_WORK + max(1.5 * sweeping, 0.55 * (1.5 * sweeping + searching))


SUBSET_CALL_WORK = 3e-4
"""Allowed: the Python around a call of the subset DP."""

STATE_BYTES, TERM_BYTES = 44, 60
"""Allowed: a state of the subset DP, and a term of a tree's proof with its share of the rows."""

TREE_SPEED_UP = 1.6
"""Timed: two threads that explore a tree, over one."""


def easy_subsets_work(size: np.ndarray) -> np.ndarray:
    """Timed: the subset DP with no limit, on tournaments of 16."""
    return 6e-10 * size * 2.0**size


def arc_subsets_work(size: int, moves: int) -> Work:
    return SUBSET_CALL_WORK + 1e-8 * 2**size + 1.6e-9 * moves


def vertex_subsets_work(moves: int) -> Work:
    return 1.5e-8 * moves


def grouping_work(size: int, vertices: int, scans: int) -> Work:
    return 3e-4 + size * (1e-5 + 5e-10 * vertices) + 2e-8 * scans


def first_program_work(cycles: int) -> Work:
    """Allowed: a first relaxation, with a simplex step for each cycle."""
    return cycles * (2e-5 + 4e-8 * cycles)


def simplex_step_work(fractional: int, cycles: int, entries: int) -> Work:
    """Timed, with the next four: the covering program on a graph that it cannot close."""
    return 2e-5 + 1.3e-7 * fractional + 5e-9 * cycles + 3e-10 * entries


def simplex_call_work(rows: int, entries: int) -> Work:
    return 1e-4 + 3e-7 * rows + 3e-8 * entries


def tree_setup_work(arcs: int) -> Work:
    return 1e-3 + 1e-7 * arcs


def program_setup_work(entries: int, members: int) -> Work:
    return 5e-4 + 1e-7 * entries + 1e-8 * members


def renewal_work(entries: int, members: int) -> Work:
    return 4e-4 + 5e-8 * entries + 5e-9 * members


def dual_work(entries: int, members: int) -> Work:
    return 1.5e-4 + 2e-8 * entries + 1e-8 * members


def multiplier_call_work(entries: int, members: int) -> Work:
    return 3e-4 + 6e-8 * entries + 2e-8 * members


def multiplier_sweep_work(rows: int, entries: int) -> Work:
    return 1e-7 + 5e-9 * rows + 2e-9 * entries


def cycle_search_work(scans: int) -> Work:
    return 5e-5 + 4e-9 * scans


def triangle_work(scans: int, found: int) -> Work:
    return 1e-4 + 3e-9 * scans + 3e-7 * found


def parity_work(entries: int, members: int) -> Work:
    return 3e-4 + 1e-7 * entries + 1e-8 * members


def ring_search_work(steps: int) -> Work:
    return 2e-4 + 5e-9 * steps


def elimination_work(steps: int) -> Work:
    return 1e-4 + 8e-10 * steps


def halving_work(entries: int) -> Work:
    return 2e-4 + 1.5e-8 * entries


def separation_setup_work(arcs: int) -> Work:
    return 2e-4 + 1e-7 * arcs


def rounding_work(arcs: int) -> Work:
    return 5e-4 + 1e-6 * arcs


# The weighting search


def weighting_work(steps: int, size: int) -> Work:
    """Timed, with the next three: one thread's call, over the cycles that it visits."""
    return 5e-5 + 8e-9 * steps * cache_misses(size)


def short_cycles_work(arcs: int, scans: int) -> Work:
    return 1e-4 + 3e-8 * arcs + 3e-9 * scans


def neighbourhood_work(arcs: int, entries: int) -> Work:
    return 5e-4 + 2e-8 * (arcs + entries)


def cycle_check_work(arcs: int, entries: int) -> Work:
    return 3e-4 + 3e-8 * (arcs + entries)


# Feedback vertex sets


def vertex_round_work(vertices: int, arcs: int) -> Work:
    """Timed, with the next: the reductions. A round begins by finding strong components."""
    return 2e-4 + 5e-8 * (vertices + arcs) * cache_misses(vertices)


def vertex_rule_work(steps: int, arcs: int) -> Work:
    return 1e-8 * steps * cache_misses(8 * arcs)


def vertex_sweep_work(rows: int, groups: int, vertices: int) -> Work:
    """Timed: one thread's sweep."""
    return (2.5e-8 * rows + 7e-8 * groups) * cache_misses(vertices)


def vertex_call_work(vertices: int) -> Work:
    """Allowed: a call with no sweeps."""
    return 1e-4 + 3e-8 * vertices * cache_misses(vertices)


def swap_work(steps: int, vertices: int) -> Work:
    """Timed: one thread's call of the exact swaps, over the arcs that it scans."""
    return 5e-5 + 5e-9 * steps * cache_misses(4 * vertices)


def vertex_run_work(vertices: int, arcs: int) -> Work:
    """Allowed: ordering a set at the start of a run, and merging it into the best at the end."""
    return 4e-4 + 6e-8 * (vertices + arcs) * cache_misses(vertices)


def clique_work(steps: int) -> Work:
    """Allowed: a search for cliques, over the arcs that it scans."""
    return 2e-4 + 4e-9 * steps


# Belief propagation and layers

LAYER_CALL_WORK, LAYER_RUN_WORK = 5e-5, 1e-4
"""Allowed: the Python around a call of the layers' local search, and at the end of a run."""


def bp_sweep_work(vertices: int, arcs: int, layers: int) -> Work:
    """Timed: one sweep in float32."""
    return 5e-5 + (1.1e-8 + 1.1e-9 * narrowest(layers)) * (arcs + vertices / 5)


def arcwise_sweep_work(arcs: int, layers: int) -> Work:
    """Allowed: one sweep along the list of arcs."""
    return 2e-4 + 6e-9 * layers * arcs


def bp_setup_work(arcs: int) -> Work:
    """Timed: colouring a graph and making its messages. Also allowed for nesting."""
    return 5e-7 * arcs


def layer_move_work(vertices: int, arcs: int) -> Work:
    """Timed: one proposed move of the layers' local search."""
    return (2.5e-8 + 4e-9 * arcs / vertices) * cache_misses(vertices)


# Memory

BASE_BYTES = 250e6
"""Peak: a run on a small graph, with Python, NumPy, Numba and the kernels. The rest add to it."""


def portfolio_bytes(vertices: int, arcs: int) -> float:
    """Peak: `fas` on a random graph."""
    return 260 * arcs + 300 * vertices


def vertex_set_bytes(vertices: int, arcs: int) -> float:
    """Peak: `fvs` on a random graph."""
    return 200 * arcs + 300 * vertices


def most_learnt_entries(arcs: int) -> int:
    """A choice: the weighting search learns no more once its cycles have so many vertices."""
    return 8 * arcs + 1_000_000


def weighting_bytes(vertices: int, arcs: int) -> float:
    """Allowed: `fvs` with two weighting searches, each laying out all its cycles anew."""
    return vertex_set_bytes(vertices, arcs) + 2 * (100 * arcs + 40 * most_learnt_entries(arcs))


MOST_REMEMBERED_ENTRIES = 400_000
"""A choice: a neighbourhood search remembers cycles with so many arcs in all."""


def neighbourhood_bytes(vertices: int, arcs: int) -> float:
    """Allowed: `fas` with two such searches, each laying out all its cycles anew."""
    return portfolio_bytes(vertices, arcs) + 2 * (100 * arcs + 100 * MOST_REMEMBERED_ENTRIES)


def dense_bytes(height: int) -> float:
    """Allowed: the matrix of margins in int32, and the largest population."""
    return height * (4 * height + 10_000)


def fractional_bytes(arcs: int) -> float:
    """Allowed: a full pool of cycles, and the packings that are made of it."""
    return 24 * most_cycle_entries(arcs)


def listed_set_bytes(arcs: int) -> float:
    """Allowed: an optimal set of a component of so many arcs, and its place in the search."""
    return 1000 + 12 * arcs


def certificate_bytes(vertices: int, arcs: int) -> float:
    """Allowed: making and checking a certificate that lists so many vertices."""
    return 700 * vertices + 400 * arcs


def checking_bytes(vertices: int, arcs: int) -> float:
    """Allowed: `verify --arcs` on a graph that is held."""
    return 150 * vertices + 110 * arcs


def tree_bytes(arcs: int, entries: int) -> float:
    """Allowed: the root of a tree that begins with a packing of so many entries."""
    return 600 * arcs + 150 * entries


def node_bytes(entries: int, members: int) -> float:
    return 2000 + 16 * entries + members


def closing_bytes(vertices: int, arcs: int, threads: int) -> float:
    """Allowed: finding and writing the cycle behind each feedback arc."""
    return 70 * arcs + (30 + 80 * threads) * vertices


def packing_bytes(vertices: int, arcs: int) -> float:
    """Allowed: a graph, and a greedy packing of few entries."""
    return 75 * arcs + 110 * vertices


def streamed_bytes(vertices: int, saving: bool = False) -> float:
    """Peak: the streamed plan, without its slots. A checkpoint sorts a copy of the positions."""
    return (36 + 20 * saving) * vertices


def shard_worker_bytes(vertices: int) -> float:
    """Allowed: the numbers or the positions of all vertices, and the plan."""
    return 10 * vertices


LABEL_BYTES = 60
"""Allowed: a label that is held in memory."""


def components_bytes(vertices: int, arcs: int) -> float:
    """Allowed: Tarjan's algorithm, on lists of out-arcs alone."""
    return 40 * vertices + 4 * arcs


def arcwise_bytes(vertices: int, arcs: int, layers: int) -> float:
    """Peak: BPR along the list of arcs. A message, like a belief, is D - 1 numbers."""
    return 4 * (layers - 1) * (2 * arcs + vertices) + 30 * vertices


def bp_bytes(
    vertices: int, arcs: int, layers: int, itemsize: int = 8, in_place: bool = False
) -> float:
    """Peak: `segment --method bpr`. A vertex has two rows of D numbers, and an arc two or one."""
    row = (narrowest(layers) if itemsize == 4 else padded(layers)) * itemsize
    return ((2 - in_place) * row + 110) * arcs + (2 * row + 120) * vertices


def side_by_side_bytes(vertices: int, arcs: int, layers: int) -> float:
    """The most that one of several runs at once can take: the portfolio, and BPR in float64."""
    return portfolio_bytes(vertices, arcs) + bp_bytes(vertices, arcs, layers)


def graph_theory_bytes(vertices: int, arcs: int, layers: int) -> float:
    """Peak: `theory --graph`. An arc has two rows of float64, and a vertex five."""
    return (16 * padded(layers) + 150) * arcs + (40 * padded(layers) + 120) * vertices


def perturbation_bytes(arcs: int, layers: int) -> float:
    """Allowed: four rows of float64 for each arc, old and new each way."""
    return 32 * padded(layers) * arcs


def population_bytes(vertices: float, alpha: float, layers: int) -> float:
    """Peak: `theory`. An arc has four rows of float64, old and new each way; so has a vertex."""
    return vertices * (1 + alpha) * (32 * padded(layers) + 100)


def reading_bytes(vertices: int, arcs: int) -> float:
    """Allowed: the least that any command needs, to hold a graph and its labels."""
    return 150 * vertices + 60 * arcs


PARSING_BYTES = 25
"""Allowed: for each byte of a file that is parsed as a whole, into Python objects."""


def generating_bytes(vertices: int, arcs: int, ensemble: str) -> float:
    """Peak: `generate`. NumPy shuffles all the pairs when more than one in 50 is wanted.

    A regular graph has about alpha^2 faults, and the arcs around each are indexed.
    """
    pairs, alpha = vertices * (vertices - 1) // 2, arcs / max(1, vertices)
    own = 30 * arcs if ensemble == "er" else 14 * arcs + 45 * min(arcs, 4 * alpha**3)
    return own + min(100e6, 20 * arcs) + 5 * vertices + 8 * pairs * (50 * arcs > pairs)


def rewiring_bytes(vertices: int, arcs: int) -> float:
    """Allowed: `generate --like`, with the graph that it follows."""
    return 130 * arcs + 70 * vertices
