"""A population of orders, in which a child replaces its worse parent."""

import numpy as np

Pair = tuple[int, int]


class Population:
    def __init__(self, size: int, order: np.ndarray, cost: float) -> None:
        self.size, self.orders, self.costs = size, [order], [cost]

    @property
    def founding(self) -> bool:
        return len(self.orders) < self.size

    def parents(self, rng: np.random.Generator) -> Pair:
        mother, father = (0, 0) if self.founding else rng.choice(self.size, 2, replace=False)
        return mother, father

    def cross(self, parents: Pair, rng: np.random.Generator) -> np.ndarray:
        """Refill the places of a random half of the vertices in the father's order."""
        mother, father = (self.orders[parent] for parent in parents)
        chosen = rng.random(mother.size) < 0.5
        child = mother.copy()
        child[chosen[mother]] = father[chosen[father]]
        return child

    def add(self, order: np.ndarray, cost: float) -> None:
        self.orders.append(order)
        self.costs.append(cost)

    def compete(self, parents: Pair, child: np.ndarray, cost: float) -> None:
        """A child with a member's cost is likely its copy, and is left out to keep variety."""
        worse = max(parents, key=self.costs.__getitem__)
        if cost < self.costs[worse] and cost not in self.costs:
            self.orders[worse], self.costs[worse] = child, cost
