"""Which steps run, and how the work is shared among them."""

from dsegcli.parameters.declaration import (
    FAMILIES,
    PUBLIC,
    RANDOM,
    ROUND,
    Frozen,
    count,
    number,
    positive,
    share,
    switch,
)


class Steps(Frozen):
    """A switch for each step, under the name that it has in a trace."""

    sprint: bool = switch("Under a short limit, give a large tree-like graph to BPR at once")
    reduce: bool = switch("Shrink the graph by rules that keep the least cost")
    subset_dp: bool = switch("Solve small components exactly")
    greedy: bool = switch("Begin each subproblem of `fas` with a greedy order")
    quick_dense: bool = switch("Search a matrix briefly, for a first order")
    quick_anneal: bool = switch("Anneal briefly, for a first answer")
    heaviest_first: bool = switch("Keep each arc or vertex in turn, unless it closes a cycle")
    multilevel: bool = switch("Anneal ever coarser graphs, and repair their orders on the way back")
    shift: bool = switch("Move the whole cut to the narrowest place, by a flow")
    wavefront: bool = switch("Cut the vertices across the fronts of a breadth-first search")
    scales: bool = switch("Solve the heavy weights first, and then ever lighter ones")
    pack: bool = switch("Pack cycles, for a first bound")
    quick_subsets: bool = switch(
        "Try the subset DP briefly on larger ones, below the answer's cost"
    )
    subsets: bool = switch("Give it longer, where branch and cut has left a gap")
    groups: bool = switch("Bound a dense graph's vertices by the subset DP on groups of them")
    cover: bool = switch("Branch and cut, within a share of the work")
    tighten: bool = switch("Go on with the fractional packing")
    halves: bool = switch("Add odd-cycle inequalities to a packing that has converged")
    dense: bool = switch("Run the memetic search on the matrix of each dense component")
    bpr_trial: bool = switch("Try whether BPR beats the quick anneal")
    bpr: bool = switch("Run BPR with inertia")
    polish: bool = switch("Anneal BPR's order")
    islands: bool = switch(
        "Evolve two populations, and search among the arcs that good orders dispute"
    )
    population: bool = switch("Evolve a population of annealed orders")
    weighting: bool = switch(
        "Search for a lighter set, while the cycles that it misses gain weight"
    )
    anneal: bool = switch("Anneal for the rest of the work")
    prove: bool = switch("Give most of each round to branch and cut, for --method exact")
    nested: bool = switch("Run the paper's nested BPR or BPD")
    order: bool = switch("Cut a good order into layers")
    guided: bool = switch("Run the paper's BPR or BPD for layers")
    put_back: bool = switch("Restore the feedback arcs, or vertices, that close no cycle")
    numpy_anneal: bool = switch("Anneal without kernels, if those could not be compiled in time")
    confirm: bool = switch("Settle in exact arithmetic what floating point has nearly proven")


class Rounds(Frozen):
    growth: float = number(5.0, "A round's work, over that of the one before", ROUND, least=1.5)
    first: float = number(
        0.75, "The first round's least work, over the default effort's", ROUND, least=0.01
    )
    batches: float = positive(
        25.0,
        "Subproblems for each second of work, into which small components are batched",
        "each costs milliseconds of Python",
    )
    short_cycles: float = share(
        0.1,
        "A tree-like graph has at most this share of its arcs on 2-cycles and triangles",
        "between random graphs and networks",
    )
    short_loops: float = share(
        0.35,
        "It has at most this share more than chance gives on loops of up to four arcs",
        "between random graphs and circuits",
    )
    put_back_share: float = share(
        0.25, "The most work for putting back, on large graphs and at fast effort", ROUND
    )
    always_put_back: int = count(
        1_000_000,
        "Arcs up to which it runs whatever it costs, above fast effort",
        "it takes quadratic time",
        least=0,
        most=2**31,
    )


class Fas(Frozen):
    """Shares are of a subproblem's work in a round."""

    quick_share: float = share(0.06, "The most work for the first answer", ROUND)
    quick_sweeps: int = count(1500, "The most sweeps of the quick anneal", ROUND)
    quick_children: int = count(10_000, "The most children of the quick dense search", ROUND)
    pack_share: float = share(0.06, "The most work for the first packing", ROUND)
    brief_work: float = number(
        0.025,
        "Seconds of work for the first fractional packing",
        "HiGHS proves circuits sooner than it converges",
    )
    brief_programs: float = number(
        0.3, "More work for it, over that of HiGHS's first program", PUBLIC
    )
    cover_share: float = share(0.45, "The most work for HiGHS", PUBLIC)
    tighten_share: float = share(
        0.12,
        "The packing's work while the search gains",
        "it brings networks within 1% of its limit",
    )
    stalled_share: float = share(0.3, "The packing's work once the search has stalled", ROUND)
    beside_bpr_share: float = share(
        0.04, "The packing's work beside BPR", "BPR gains from all that it gets"
    )
    least_gain: float = share(0.001, "A search that gains less of the cost has stalled", ROUND)
    weighting_arcs: int = count(
        4000,
        "The weighting search's share falls from all the work, to none at so many arcs",
        ROUND,
    )
    weighting_steps: int = count(
        3000, "It needs work for so many steps for each arc", ROUND, least=0
    )
    head_start: float = share(
        0.99, "An order below this share of the quick anneal's cost is refined, not melted", ROUND
    )


class Sprint(Frozen):
    """A short time limit on a large tree-like graph. Time is in setups of BP."""

    most_setups: float = number(11.0, "The time beyond which the usual steps do as well", RANDOM)
    least_setups: float = number(2.0, "The least time for BPR; with less, it only anneals", RANDOM)
    polish_setups: float = number(7.0, "The least time for a packing, and for polishing", RANDOM)
    bpr_share: float = share(0.75, "BPR's share of the time, beside polishing", ROUND)
    least_alpha: float = number(
        3.0, "The fewest arcs for each vertex", "reductions shrink sparser graphs"
    )
    least_component: float = share(0.85, "The least share of the vertices in one component", ROUND)


class Streamed(Frozen):
    """The plan for graphs that are too large for the others."""

    hurried_arcs: int = count(
        30_000_000,
        "Arcs beyond which fast effort takes it, whatever the memory",
        ROUND,
        least=0,
        most=2**31,
    )
    spare_phases: int = count(
        2, "Phases of a sweep, beyond the usual degree", "few arcs then join two of a phase"
    )
    sweeps: int = count(
        0, "Sweeps of annealing, or 0 for as many as the work affords", ROUND, least=0
    )
    spreading: int = count(
        32, "Sweeps after which positions are spread out again", "never doing so ends 3% higher"
    )
    polish_share: float = share(
        0.1, "The work for refining a first order that annealing has not beaten", ROUND
    )
    bpr_layers: int = count(
        4, "The most layers for BPR along the arcs", "its messages grow with the layers", most=64
    )
    reward: float = positive(
        1.0, "Its eta in `segment`, times the sweeps that it can afford", ROUND
    )
    least_eta: float = positive(0.001, "The least such eta", "a smaller one gains hardly anything")
    nested_share: float = share(
        0.05,
        "Nested BPR loads parts with at most this share of the arcs",
        "they take 20 times more",
    )
    least_arcs: int = count(
        200_000,
        "A store or a part with so few is loaded if it fits",
        "they take little",
        least=0,
        most=2**31,
    )


class Scales(Frozen):
    """Solving a window of the weights at a time."""

    least_spread: float = number(
        20.0, "The least ratio of the weights' top decile to their lowest", FAMILIES, least=1
    )
    long_spread: float = number(4.0, "The same on a long graph", ROUND, least=1)
    work_share: float = share(0.55, "Its share of a round's work", FAMILIES)
    greedy_share: float = share(0.25, "The most for each choice of the heaviest first", FAMILIES)
    arc_window: float = number(
        20.0, "A window's heaviest cut arc, over its lightest arc", FAMILIES, least=7
    )
    vertex_window: float = number(10.0, "The same for vertices", FAMILIES, least=7)
    margin: float = number(
        10.0, "Weights above a window by this factor are decided", FAMILIES, least=1
    )
    window_share: float = positive(
        0.4, "The most that a window takes of the work left", FAMILIES, most=1
    )
