"""The parameters of `fvs`."""

from dsegcli.parameters.declaration import (
    PUBLIC,
    RANDOM,
    ROUND,
    Frozen,
    count,
    number,
    positive,
    share,
)


class Fvs(Frozen):
    reduce_share: float = share(0.2, "The most work for the reductions", ROUND)
    reach: int = count(
        24, "Vertices that the search for a chordless cycle may pass", PUBLIC, most=24
    )
    reach_arcs: int = count(
        100_000, "In graphs of more arcs it passes none", ROUND, least=0, most=2**31
    )
    search_share: float = share(
        0.7, "The rounds' share of an effort", "putting back needs the rest"
    )
    quick_share: float = share(0.08, "The most of a round's work for the quick anneal", ROUND)
    pack_share: float = share(0.08, "The same for the packing", ROUND)
    cover_share: float = share(0.4, "The same for HiGHS, while the search gains", PUBLIC)
    stalled_share: float = share(0.75, "The same once it does not", PUBLIC)
    fewest_setups: float = number(
        8.0, "A time limit below so many set-ups of an anneal goes to the search alone", RANDOM
    )
    weighting_share: float = share(0.5, "The weighting search's share of the search", PUBLIC)
    short_cycles: float = share(
        0.9,
        "It needs this share of the removed vertices to close a 2-cycle or a triangle",
        "elsewhere annealing wins",
    )
    fewest_steps: int = count(600, "It needs work for so many steps for each arc", PUBLIC, least=0)


class VertexAnnealing(Frozen):
    """Temperatures are shares of the moving vertex's weight."""

    hot: float = positive(
        0.24,
        "The first temperature of moves on the line",
        "tuned on random graphs and networks",
        most=10,
    )
    warm: float = positive(
        0.16, "The same for refining a good set", "tuned on random graphs and networks", most=10
    )
    swap_hot: float = positive(
        0.4, "The first temperature of exact swaps", "tuned on random graphs and networks", most=10
    )
    cold: float = positive(
        0.08, "The last temperature", "tuned on random graphs and networks", most=10
    )
    freezing: float = positive(
        0.1,
        "The last share of a run, which falls on to zero",
        "it tells nearly equal weights apart",
        most=1,
    )
    temperatures: int = count(12, "The fewest temperatures of a run", ROUND, most=1000)
    head_start: float = share(
        0.99, "A set below this share of the quick anneal's cost is refined, not melted", ROUND
    )
    fewest_tries: float = positive(
        5.0, "Swaps begin with work to try each removed vertex so many times", PUBLIC
    )
    ample_tries: float = positive(
        50.0, "With work for so many tries, they get their whole share", PUBLIC
    )
    swap_share: float = share(0.8, "That share of the work", PUBLIC)
    run_sweeps: int = count(
        5,
        "A run's sweeps of swaps for each vertex; with work for more, there are several runs",
        PUBLIC,
    )
