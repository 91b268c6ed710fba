"""The steps that a subproblem of `fvs` takes in each round, by method. See docs/methods.md."""

from dsegcli.problems.vertices.starts import multilevel, scales, wavefront
from dsegcli.problems.vertices.state import SetState
from dsegcli.problems.vertices.steps import anneal, cover, pack, prove, quick_anneal, weighting
from dsegcli.search.portfolio import Plan

PLANS: dict[str, Plan[SetState]] = {
    "auto": Plan([quick_anneal, wavefront, multilevel, scales, pack, cover], [weighting, anneal]),
    "anneal": Plan([quick_anneal, pack], [weighting, anneal]),
    "exact": Plan([quick_anneal, pack], [prove]),
}
