"""What a solver's function does for a certificate, before the solver and after it."""

import os
from dataclasses import replace
from fractions import Fraction
from typing import TypeVar

import numpy as np

from dsegcli.api.graphs import Graph
from dsegcli.api.options import Path
from dsegcli.api.results.certified import Certified
from dsegcli.certificates.checker import check_certificate, weights_after
from dsegcli.cycles.covering.proofs import NO_PROOF, Proof
from dsegcli.errors import InputError
from dsegcli.formats.streams.sink import check_writable
from dsegcli.graph import arcs
from dsegcli.graph.weights import exact_total, rounded_down
from dsegcli.runtime import costs
from dsegcli.runtime.allowance import CountedWork, work_to_deadline
from dsegcli.runtime.job import Job
from dsegcli.runtime.memory import fits
from dsegcli.search.request import Solution
from dsegcli.search.steps import optional
from dsegcli.verification.answers import WrongAnswer

_MOST_SHARE = 0.1  # of a time limit; short runs pack few cycles
_TREE_SHARE = 0.04  # of a long one, since a tree's proof grows with the time
_ROUNDING = 1e-9  # of a bound, by which the search's floating point may differ from the checker

_Solution = TypeVar("_Solution", bound=Solution)


def prepare_certificate(graph: Graph, certificate: Path | bool, job: Job) -> Job:
    """Fail now if the file or a label could not be written. Return a job that leaves it time."""
    if isinstance(certificate, str | os.PathLike):
        check_writable(os.fspath(certificate))
    elif certificate is not True:
        raise InputError(f"certificate must be a path or True; got {certificate!r}")
    _, seconds = graph._spelled, job.budget.remaining()
    spared = min(seconds - costs.certifying_work(graph.arcs), (1 - _TREE_SHARE) * seconds)
    return replace(job, budget=job.budget.at_most(max(spared, (1 - _MOST_SHARE) * seconds)))


def certify(
    problem: arcs.Graph, weight: np.ndarray | None, answer: _Solution, cut: np.ndarray, job: Job
) -> tuple[_Solution, Certified | None]:
    """Have the checker count the answer's certificate, if it has one, which then gives the bound.

    `cut` has the weights of the answer's members. The job has all the time of the call.
    """
    if answer.certificate is None:
        return answer, None
    certified, proof, exceeded = _affordable(Certified(problem, weight, answer.certificate), job)
    certified, cost = _checked(certified, proof), exact_total(cut)
    if answer.optimal and certified.certificate.bound < cost and not exceeded:
        certified, exceeded = _sharpened(certified, proof, job), "the work for its last digits"
    if (exact := certified.certificate.bound) > cost:
        raise AssertionError("the certificate proves more than the answer weighs")
    bound = answer.weight if exact == cost else min(rounded_down(exact), answer.weight)
    if exact == cost or (not answer.optimal and bound >= answer.lower_bound * (1 - _ROUNDING)):
        return replace(answer, lower_bound=bound, optimal=exact == cost), certified._replace(
            bound=bound
        )
    reason = f"all of the proof would exceed {exceeded or 'the memory'}"
    warnings = (f"the certificate proves less than the lower bound: {reason}",)
    return answer, certified._replace(bound=bound, warnings=warnings)


def _affordable(certified: Certified, job: Job) -> tuple[Certified, Proof, str | None]:
    """Cut the proof down to the memory and the time that there are. Say which it exceeded."""
    problem, certificate = certified.problem, certified.certificate
    proof, vertices = certificate.statements, certificate.vertex.size
    assert isinstance(proof, Proof)
    if not fits(costs.certificate_bytes(vertices, problem.arcs), job.memory):
        nothing = certificate._replace(vertex=np.empty(0, int), group=np.empty(0, int))
        return certified._replace(certificate=nothing), NO_PROOF, "the memory"
    work = work_to_deadline(job.budget) + costs.certifying_work(problem.arcs)
    if proof.entries > (most := work / costs.CERTIFIED_STEP_WORK):
        return certified, proof.within(most), "the time"
    return certified, proof, None


def _sharpened(certified: Certified, proof: Proof, job: Job) -> Certified:
    """Floating point came near the answer's cost. Trees on the exact weights can reach it."""
    problem, weight, certificate, *_ = certified
    reductions = certificate._replace(statements=proof.journal.statements())
    weights = weights_after(problem, weight, reductions, proof.inexact_members())
    work = CountedWork(costs.effort_work(problem.arcs, "high"), job.budget)
    with optional(job):
        sharper = _checked(certified, proof.sharpened(weights, work, job.spawn(2**30)))
        return max(certified, sharper, key=lambda each: each.certificate.bound)
    return certified


def _checked(certified: Certified, proof: Proof) -> Certified:
    """Return one with these statements, which claims just what they prove."""
    certificate = certified.certificate._replace(statements=proof, bound=Fraction(0))
    try:
        bound = check_certificate(certified.problem, certified.weight, certificate)
    except WrongAnswer as reason:
        raise AssertionError(f"the certificate does not hold: {reason}") from reason
    return certified._replace(certificate=certificate._replace(bound=bound))
