"""Which steps run, and how the work is shared among them."""

from dataclasses import dataclass

from dsegcli.parameters.declaration import (
    PUBLIC,
    ROUND,
    count,
    number,
    positive,
    share,
    switch,
)


@dataclass(frozen=True)
class Steps:
    """A switch for each step, under the name that it has in a trace."""

    reduce: bool = switch("Shrink the graph by rules that keep the least cost")
    subset_dp: bool = switch("Solve rings and small components exactly")
    first_answer: bool = switch("x")
    quick_anneal: bool = switch("Anneal briefly, for a first answer")
    greedy: bool = switch("Begin each subproblem with a greedy answer")
    pack: bool = switch("x")
    cover_cycles: bool = switch("x")
    tighten: bool = switch("x")
    search: bool = switch("x")
    long_anneal: bool = switch("x")
    weighting: bool = switch("x")
    prove: bool = switch("x")
    nested: bool = switch("x")
    put_back: bool = switch("Restore the feedback arcs, or vertices, that close no cycle")
    low_memory: bool = switch("x")
    bound: bool = switch("x")
    order: bool = switch("x")
    bpr: bool = switch("x")
    anneal: bool = switch("x")
    guided: bool = switch("x")


@dataclass(frozen=True)
class Rounds:
    growth: float = number(5.0, "A round's work, over that of the one before", ROUND, least=1.5)
    first: float = number(
        0.75, "The first round's least work, over the default effort's", ROUND, least=0.01
    )
    batches: float = positive(
        25.0,
        "Subproblems for each second of work, into which small components are batched",
        "each costs milliseconds of Python",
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


@dataclass(frozen=True)
class Fas:
    """Shares are of a subproblem's work in a round."""

    subset_share: float = share(0.4, "The most work for the subset DP", ROUND)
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
    cover_share: float = share(0.45, "The most work for rounding and HiGHS", PUBLIC)
    closing_share: float = share(0.8, "The same when the gap is nearly closed", PUBLIC)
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
    head_start: float = share(
        0.99, "An order below this share of the quick anneal's cost is refined, not melted", ROUND
    )
