"""The values of `--method`. The first of a table is its default. Free of NumPy, for `--help`.

Each method's steps are in its problem's `PLANS`.
"""

from typing import NamedTuple


class Method(NamedTuple):
    fills_time: bool = False  # more time always helps, so a time limit is used up
    proves: bool = False  # the rounds go on, ever longer, until the answer is proven
    streams: bool = False  # may give way to the streamed plan
    nested: bool = False  # the rounds only find a bound, and then the paper's method runs


FAS_METHODS = {
    "auto": Method(fills_time=True, streams=True),
    "nbpr": Method(nested=True),
    "nbpd": Method(nested=True),
    "anneal": Method(fills_time=True, streams=True),
    "greedy": Method(),
    "exact": Method(fills_time=True, proves=True),
}
FVS_METHODS = {
    "auto": Method(fills_time=True),
    "anneal": Method(fills_time=True),
    "exact": Method(fills_time=True, proves=True),
}
SEGMENT_METHODS = {"auto": Method(fills_time=True), "bpr": Method(), "bpd": Method()}

PRESET_METHODS = {"fas": ("nbpr", "nbpd"), "segment": ("bpr", "bpd")}
"""The methods that a preset is for. It implies the first."""
