"""Exact arithmetic on weights. Each counts as the shortest decimal that reads as its float."""

import itertools
import math
from fractions import Fraction

import numpy as np

from dsegcli.runtime.mapped import blocks, is_constant

MOST_COUNT = 1e15
"""A decimal of fewer units of its last place is the shortest that reads as its float."""

_MOST_DECIMALS = 12
_MOST_VALUES = 100_000  # spelling out so many takes a fifth of a second
_SAMPLE = 1000


def as_written(number: float) -> Fraction:
    return Fraction(number if isinstance(number, int) else repr(float(number)))


def rounded_down(exact: Fraction) -> float:
    """Return the greatest number that does not print as more. From 2^53 on it may be an int."""
    nearest = float(exact)
    if 2**53 <= exact < 2**63 and not nearest == as_written(nearest) == exact:
        return math.floor(exact)
    return nearest if as_written(nearest) <= exact else math.nextafter(nearest, 0)


def decimal_places(weight: np.ndarray) -> int | None:
    """Return the fewest that make finite weights whole. Those of MOST_COUNT units do not count."""
    for places in range(_MOST_DECIMALS + 1):
        scale = 10.0**places
        parts = (np.minimum(part, MOST_COUNT / scale) for part in (weight[:_SAMPLE], weight))
        if all(np.array_equal(np.rint(part * scale) / scale, part) for part in parts):
            return places
    return None


def has_few_values(weight: np.ndarray) -> bool:
    values = weight[:0]
    for block in blocks(weight):
        if (values := np.union1d(values, block)).size > _MOST_VALUES:
            return False
    return True


def as_integers(weight: np.ndarray) -> tuple[np.ndarray, Fraction]:
    """Return finite weights as Python's integers, and the power of ten that they count."""
    values, which = np.unique(weight, return_inverse=True)
    digits, powers = [], []
    for text in map(repr, values.tolist()):
        mantissa, _, power = text.partition("e")
        whole, _, decimals = mantissa.removesuffix(".0").partition(".")
        digits.append(int(whole + decimals))
        powers.append(int(power or 0) - len(decimals))
    least = min(powers, default=0)
    integers = [each * 10 ** (power - least) for each, power in zip(digits, powers, strict=True)]
    return np.array(integers, object)[which], Fraction(10) ** least


def exact_total(weight: np.ndarray) -> Fraction:
    """Sum finite weights."""
    if (quick := _total_of_decimals(weight)) is not None:
        return quick
    whole = Fraction(0)
    for values, counts in (np.unique(block, return_counts=True) for block in blocks(weight)):
        integers, unit = as_integers(values)
        whole += (integers * counts.astype(object)).sum() * unit
    return whole


def close_total(weight: np.ndarray) -> Fraction:
    """Likewise, but of very many values the sum is short in a float's last digit, to save time."""
    if (quick := _total_of_decimals(weight)) is not None:
        return quick
    if has_few_values(weight):
        return exact_total(weight)
    numbers = itertools.chain.from_iterable(block.data for block in blocks(weight))
    return Fraction(math.fsum(numbers) * (1 - 2**-51))


def total(weight: np.ndarray) -> float:
    """Return the sum as it is reported: exact if it can be printed, and never more."""
    return math.inf if heaviest_of(weight) == np.inf else rounded_down(close_total(weight))


def heaviest_of(weight: np.ndarray) -> float:
    parts = [weight[:1]] if is_constant(weight) else blocks(weight)
    return float(max((part.max() for part in parts), default=0))


def totals_by(group: np.ndarray, weight: np.ndarray, groups: int = 0) -> np.ndarray:
    """Sum by group. Decimals add up as whole numbers do, so that 0.1 and 0.2 make 0.3."""
    places = decimal_places(weight[weight < np.inf])
    if not places or weight.max() >= MOST_COUNT / 10**places:
        return np.bincount(group, weight, groups).astype(float)
    return np.bincount(group, np.rint(weight * 10.0**places), groups) / 10.0**places


def _total_of_decimals(weight: np.ndarray) -> Fraction | None:
    if is_constant(weight):
        return as_written(weight[0]) * weight.size
    whole = Fraction(0)
    for block in blocks(weight):
        if (places := decimal_places(block)) is None or block.sum() >= MOST_COUNT / 10**places:
            return None
        counts = np.rint(block * 10.0**places) if places else block
        whole += Fraction(int(counts.sum()), 10**places)
    return whole
