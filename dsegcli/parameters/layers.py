"""The parameters of `segment`, and of belief propagation."""

from dsegcli.parameters.declaration import (
    RANDOM,
    ROUND,
    Frozen,
    count,
    number,
    positive,
    share,
)


class Segment(Frozen):
    bound_share: float = share(
        0.1,
        "The bound's share of the fast effort or a time limit, whichever is less",
        "the bound is weak",
    )
    many_layers: int = count(
        32, "From so many layers, a good order is nearly all that is needed", RANDOM
    )
    many_order_share: float = share(
        0.7, "The share of the work for an order, with many layers", RANDOM
    )
    few_order_share: float = share(0.3, "The same with few layers", RANDOM)
    quick_share: float = share(
        0.33, "On a long graph, the share of the rest that anneals the order's layers", ROUND
    )
    bpr_share: float = share(0.5, "BPR's share of the work", RANDOM)
    bpr_sweeps: int = count(2000, "BPR's most sweeps", "more gain hardly anything")
    hot_beta: float = positive(
        1.5, "Beta times the median weight, about where every other run begins", RANDOM
    )
    warm_beta: float = positive(9.0, "The same where the other runs begin", RANDOM)
    cold_beta: float = positive(16.0, "The same where they all end", RANDOM)
    run_sweeps: float = positive(
        20.0,
        "A run's most sweeps for each vertex; with work for more, there are several runs",
        ROUND,
    )
    loose: float = positive(
        0.05, "A layer's first penalty, in temperatures, over the square of its excess", RANDOM
    )
    tight: float = positive(2.0, "Its last penalty", RANDOM)


class Bpr(Frozen):
    """Inertia is the power of a vertex's marginal that serves as its next prior."""

    layers: int = count(32, "D in `fas`", "on random graphs 16 ends 1% higher", least=2, most=256)
    long_layers: int = count(
        48, "D in its long runs", "on random graphs 64 ends no lower", least=2, most=256
    )
    least_vertices: int = count(
        10_000,
        "The smallest component for it",
        "smaller ones get annealing sweeps by the ten thousand",
        most=2**31,
    )
    fewest_sweeps: int = count(25, "With work for fewer sweeps, annealing does better", RANDOM)
    trial_sweeps: int = count(150, "The sweeps of a trial, up to which it gains quickly", RANDOM)
    long_sweeps: int = count(500, "The sweeps that make a run long", RANDOM)
    most_sweeps: int = count(10_000, "The most sweeps", "more gain hardly anything")
    trial_share: float = share(0.75, "The most of the search's work for a trial", RANDOM)
    work_share: float = share(
        0.45,
        "Its usual share of the search's work",
        "beyond a trial it gains about as polishing does",
    )
    inner_sweeps: int = count(
        500, "Annealing sweeps that order the vertices within the layers", RANDOM
    )
    inner_share: float = share(0.1, "The most work for them, over BPR's own", ROUND)
    beta: float = positive(
        58.0,
        "The last beta at 32 equal layers, times the norm of the weights at a vertex",
        "nearly constant from alpha = 3 to 20",
        most=1000,
    )
    loose_beta: float = positive(
        72.0, "The same for layers that may differ in size", RANDOM, most=1000
    )
    long_beta: float = positive(86.0, "The same for 48 of those", RANDOM, most=1000)
    first_beta: float = number(
        0.6, "The first beta, over the last", "a colder start makes BRR swing", least=0.1, most=1
    )
    kept_weight: float = positive(
        3.0, "Mean weights that a kept arc counts as, in setting beta", RANDOM
    )
    least_inertia: float = share(0.003, "The first inertia", RANDOM)
    late_inertia: float = share(
        0.13,
        "The inertia after nine tenths of a short run",
        "random graphs begin to freeze at 0.02 to 0.08",
    )
    last_inertia: float = share(0.4, "The last inertia", "it freezes any graph")
    unhurried_sweeps: int = count(
        60, "In a run of fewer sweeps, the inertia is as many times greater", RANDOM
    )
    relief: float = share(
        0.06, "What is taken off the inertia as the vertices stop changing layer", RANDOM
    )
    frozen: float = share(
        0.005,
        "A run ends at this mobility: changes of layer in a sweep, over the most so far",
        ROUND,
    )
    first_mobility: float = share(0.9, "The mobility that a long run is first steered to", RANDOM)
    mobility_power: float = positive(
        0.7, "That falls as this power of the work left", "flat from 0.5 to 1"
    )
    proportional_gain: float = share(0.1, "The steering's proportional gain", RANDOM)
    integral_gain: float = share(0.002, "The steering's integral gain", RANDOM)


class Bp(Frozen):
    """Holding layers to their sizes, and ending the paper's BPR."""

    stiffness: float = number(
        0.4,
        "The pull towards the layers' sizes, over beta times the weight at a vertex",
        "flat from 0.1 to 1 on random graphs",
        most=2,
    )
    loose: float = share(
        0.35,
        "The share of that for layers that may differ in size",
        "it gives slightly better orders, and 0.15 is unstable",
    )
    slow_share: float = number(
        0.05,
        "The share of the pull that a lasting field takes over in a sweep",
        "flat from 0.01 to 0.5",
        most=0.5,
    )
    bpd_caution: int = count(
        4,
        "How many times as often BPD corrects the field as it must",
        "with 1 it ends 13% higher at beta = 16",
        most=100,
    )
    still: float = share(
        0.005, "BPR doubles eta once only this share of the vertices changes layer", RANDOM
    )
    decided: float = share(
        0.8,
        "It then ends, if the likeliest layers hold this much probability",
        "a regular graph also starts still",
    )
    patience: float = number(
        25.0,
        "It also doubles eta beyond this logarithm of the largest prior",
        "the ensembles decide by 15",
        most=100,
    )
