"""What a solver is asked for."""

from dataclasses import dataclass, field

import numpy as np

from dsegcli.parameters.paper import Tuning


@dataclass(frozen=True)
class Request:
    method: str = "auto"
    effort: str = "normal"
    start: np.ndarray | None = None  # an order, layers or a vertex set, to be no worse than
    layers: int = 16  # of a segmentation, or of each level of the nested methods
    tuning: Tuning = field(default_factory=Tuning)
    restarts: int = 1
    bound_share: float | None = None  # of the work; by default it follows the search's progress
    certify: bool = False
    minimal: bool = False  # put arcs back whatever that costs
