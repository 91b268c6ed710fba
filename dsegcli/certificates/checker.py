"""Following the statements of a certificate, one at a time. See docs/certificates.md."""

import decimal
from decimal import Decimal
from fractions import Fraction

import numpy as np

from dsegcli.certificates.arcs import HeldArcs
from dsegcli.certificates.held import Held, require
from dsegcli.certificates.parts import Part
from dsegcli.certificates.subsets import least_cost
from dsegcli.certificates.vertices import HeldVertices
from dsegcli.graph.arcs import Graph
from dsegcli.graph.certificate import Certificate
from dsegcli.verification.answers import WrongAnswer

_EXACT = decimal.Context(decimal.MAX_PREC, traps=[decimal.Inexact, decimal.InvalidOperation])
_MOST_PLACES = 1000


def check_certificate(
    graph: Graph, weight: np.ndarray | None, certificate: Certificate
) -> Fraction:
    """Return the bound that it proves, unless that is less than it claims.

    `weight` is that of the vertices, if they are what an answer removes.
    """
    with decimal.localcontext(_EXACT):
        bound = _follow(graph, weight, certificate).bound
    require(bound < Decimal("1e308"), "it removes what must be kept")
    proven = Fraction(max(bound, Decimal(0)))
    if proven < certificate.bound:
        claim = float(certificate.bound)
        raise WrongAnswer(f"it claims a bound of {claim:.17g}, and proves {float(proven):.17g}")
    return proven


def weights_after(
    graph: Graph, weight: np.ndarray | None, certificate: Certificate, ends: list[np.ndarray]
) -> list[list[Fraction | None]]:
    """Return the weights that its statements leave to some members. None is infinite."""
    with decimal.localcontext(_EXACT):
        held = _follow(graph, weight, certificate)
    lists = (map(held.weight, held.members(each.ravel().tolist())) for each in ends)
    return [[Fraction(w) if w.is_finite() else None for w in weights] for weights in lists]


def _follow(graph: Graph, weight: np.ndarray | None, certificate: Certificate) -> Held:
    held = (
        HeldArcs(graph, certificate) if weight is None else HeldVertices(graph, weight, certificate)
    )
    part: Part | None = None
    for number, (word, numbers) in enumerate(certificate.statements, 1):
        try:
            if part:
                require(word in part.statements, "a branch of the part before it is missing")
                part.statements[word](numbers)
                part = None if part.ended else part
            elif word == "part":
                digits, places, scale = numbers
                part = Part(held, _decimal(digits, places), scale)
            elif word == "subsets":
                _subsets(held, *numbers)
            else:
                require(word in held.reductions, "it is no statement that can stand here")
                held.reductions[word](*numbers)
        except WrongAnswer as reason:
            raise WrongAnswer(f"statement {number}, {word}: {reason}") from None
        except (LookupError, TypeError, ValueError, ArithmeticError):
            problem = "its numbers are not the vertices, rows or weights that it needs"
            raise WrongAnswer(f"statement {number}, {word}: {problem}") from None
    require(not part, "a branch of the last part is missing")
    return held


def _decimal(digits: int, places: int) -> Decimal:
    require(places <= _MOST_PLACES, "it has too many decimal places")
    return Decimal(digits).scaleb(-places)


def _subsets(held: Held, digits: int, places: int, *vertices: int) -> None:
    require(0 < len(vertices) == len(set(vertices)), "it needs different vertices")
    held.bound += least_cost(len(vertices), _decimal(digits, places), *held.take_out(vertices))
