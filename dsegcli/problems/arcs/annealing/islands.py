"""For long runs on graphs with hubs: two populations, bred apart, that meet at the end.

A population comes to agree on the places of the hubs. Two that grew apart disagree about many
stretches of the order, and each is right about some.
"""

from dsegcli.cycles.state import OrderState
from dsegcli.graph.arcs import degrees
from dsegcli.ordering.annealing.layout import has_hubs
from dsegcli.ordering.greedy import greedy_order
from dsegcli.problems.arcs.annealing.annealer import Annealer
from dsegcli.problems.arcs.annealing.population import founder_counts, recombine
from dsegcli.problems.arcs.annealing.rivals import RivalSearch
from dsegcli.runtime import costs
from dsegcli.runtime.allowance import Allowance
from dsegcli.runtime.job import Job
from dsegcli.runtime.memory import fits
from dsegcli.search.steps import NO_MEMORY, NO_WORK


def islands(state: OrderState, turn: Allowance, job: Job) -> str | None:
    """Their founders may be half as good as others, since the neighbourhood search mends more."""
    graph, params, fewest = state.graph, job.params.islands, job.params.population.fewest_founders
    if turn.left() <= params.least_effort * costs.effort_work(graph.arcs, "normal"):
        return NO_WORK
    if not has_hubs(degrees(graph)):
        return "the graph has few hubs"
    wanted, affordable = founder_counts(state, params.breeding_share * turn.left(), job)
    if affordable < fewest / 2:
        return NO_WORK
    if not fits(costs.neighbourhood_bytes(graph.vertices, graph.arcs), job.memory):
        return NO_MEMORY
    annealer = Annealer(state, True, turn, job.spawn(0))
    _search(state, annealer, max(fewest, min(wanted, affordable)), turn.portion(), job.spawn(3))
    return None


def _search(state: OrderState, annealer: Annealer, count: int, work: Allowance, job: Job) -> None:
    """Breed each island, search about each, and then search among the arcs that they dispute."""
    both, founders, params = (
        (state, state.afresh(greedy_order(state.graph))),
        [],
        job.params.islands,
    )
    rivals = RivalSearch(state, annealer.lines[0], annealer.temperatures, job.spawn(2))

    def goes_on() -> bool:
        return not any(island.proven for island in both) and work.left() > 0

    for number, island in enumerate(both):
        if goes_on():
            breeding = work.share(params.breeding_share)
            founders += recombine(island, annealer, count, breeding, job.spawn(number))
    for island in both:
        if goes_on():
            rivals.improve(island, [], founders, work.share(params.search_share))
    peers = [island.order for island in sorted(both, key=lambda island: -island.cost)]
    state.offer(both[1].order)
    rivals.improve(state, peers, founders, work.portion())
