"""Weights and bounds in messages. Free of NumPy."""

import math
from decimal import ROUND_DOWN, ROUND_HALF_EVEN, Context, Decimal
from fractions import Fraction

_DIGITS, _MOST_WHOLE_DIGITS = 12, 30


def in_figures(number: float | Fraction, down: bool = False, digits: int = _DIGITS) -> str:
    """Give a whole part in full, and decimals up to so many digits. A bound is rounded `down`."""
    if number == math.inf:  # the weight of a kept arc
        return "inf"
    exact = Fraction(str(number))
    if (whole_digits := len(str(int(exact)))) <= _MOST_WHOLE_DIGITS:
        digits = max(digits, whole_digits + 3 * (exact.denominator > 1))
    context = Context(digits, ROUND_DOWN if down else ROUND_HALF_EVEN)
    shown = context.divide(Decimal(exact.numerator), Decimal(exact.denominator)).normalize(context)
    return f"{shown:{',f' if -5 < shown.adjusted() < _MOST_WHOLE_DIGITS else 'e'}}"


def digits_to_tell_apart(one: Fraction, other: Fraction) -> int:
    """Return the digits that show the greater as greater, even when it is rounded down."""
    return max(_DIGITS, 2 + len(str(int(max(one, other) / abs(one - other)))))
