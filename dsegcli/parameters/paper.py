"""The tuning options of BPR and BPD. Free of NumPy, so that the commands can show the defaults."""

import math
from dataclasses import dataclass, replace
from typing import Any

DAMPING = 0.3  # it shortens the plateau that BRR starts on; results are flat from 0.15 to 0.5
FRACTION = 0.001  # the paper's
BPD_SWEEPS = 4
TUNING_OPTIONS = ("beta", "eta", "sweeps", "damping", "fraction")


@dataclass(frozen=True)
class Tuning:
    """None stands for a default that depends on the method or on the number of layers."""

    beta: float | None = None  # in units of one over the mean arc weight
    eta: float | None = None
    sweeps: int | None = None  # a step
    damping: float = DAMPING
    fraction: float = FRACTION  # of the vertices, fixed in a step of BPD
    literal: bool = False  # leave out what we have added to the paper's algorithms

    def beta_for(self, layers: int, method: str) -> float:
        # More layers bring more entropy to overcome. On ER and BRR graphs at alpha = 5 the best
        # beta was near 6 for D = 4, 12 for D = 16 and 18 for D = 100. BPD, which has no
        # reinforcement to calm it, did better at 12 there.
        return self.beta or 2 + (2.5 if method == "bpr" else 1.5) * math.log2(max(layers, 2))

    def eta_for(self, layers: int) -> float:
        # Keeps the plateau that BRR starts on to some hundreds of sweeps as D grows.
        return self.eta or 0.0025 * math.sqrt(max(layers, 16)) * (self.sweeps or 1)


PRESETS = {"paper": Tuning(beta=10.0, eta=0.05, sweeps=10, damping=0.0, literal=True)}


def tuning_for(preset: str | None, given: dict[str, Any]) -> Tuning:
    """Return the preset's settings or the defaults, but for those that are given and not None."""
    chosen = {name: value for name, value in given.items() if value is not None}
    return replace(PRESETS[preset] if preset else Tuning(), **chosen)
