"""The folder through which workers share a graph and its positions.

A step is one phase of one sweep. Each part, a run of shards, writes a file of the positions that it
gave in a step. The last sweep's files hold every position, so any worker can take over any part.
Files appear whole, by renaming, and never change: that is all that a network file system promises.
"""

import os
import pickle
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import IO, NamedTuple

import numpy as np

from dsegcli.graph.arcs import Graph
from dsegcli.graph.streamed.blocks import unit_weights
from dsegcli.ordering.sharded.plan import Plan
from dsegcli.ordering.sharded.slots import Arcs
from dsegcli.runtime.mapped import blocks, in_memory, map_file, place_of


class Exchange(NamedTuple):
    folder: str
    parts: list[range]

    def share(self, arcs: Arcs, plan: Plan) -> None:
        """Arrays that lie in a store stay there."""
        arrays = {"number": arcs.number, "source": arcs.graph.source, "target": arcs.graph.target}
        arrays |= {"weight": arcs.graph.weight} if arcs.weighted else {}
        places = {}
        for name, array in arrays.items():
            if (place := place_of(array)) is None:
                with self.writing(name) as file:
                    file.writelines(block.data for block in blocks(array))
            places[name] = (*(place or (self._path(name), 0)), array.dtype, array.size)
        for name, content in (("arcs", (places, arcs.unit)), ("plan", plan)):
            with self.writing(name) as file:
                pickle.dump(content, file)

    def plan(self) -> Plan:
        with open(self._path("plan"), "rb") as file:
            return pickle.load(file)

    def arcs(self) -> Arcs:
        with open(self._path("arcs"), "rb") as file:
            places, unit = pickle.load(file)
        number, source, target, *weight = (
            _mapped(path)[offset : offset + size * dtype.itemsize].view(dtype)
            for path, offset, dtype, size in places.values()
        )
        weights = weight[0] if weight else unit_weights(source.size)
        return Arcs(Graph(number.size, source, target, weights), in_memory(number), unit)

    def mapped(self, name: str) -> np.ndarray:
        return _mapped(self._path(name))

    @contextmanager
    def writing(self, name: str) -> Iterator[IO[bytes]]:
        unfinished = self._path(f"{name}.{os.urandom(6).hex()}")
        with open(unfinished, "xb") as file:
            yield file
        os.replace(unfinished, self._path(name))

    def send(self, plan: Plan, step: int, part: int, position: np.ndarray) -> None:
        with self.writing(f"step-{step}-{part}") as file:
            movers = plan.movers(self.parts[part], step % plan.phases)
            file.writelines(position[each].data for each in movers)

    def receive(self, plan: Plan, step: int, position: np.ndarray) -> None:
        for part, shards in enumerate(self.parts):
            with open(self._path(f"step-{step}-{part}"), "rb") as file:
                for movers in plan.movers(shards, step % plan.phases):
                    if file.readinto(position[movers].data) < position[movers].nbytes:
                        raise OSError(f"{file.name} is cut short")

    def forget(self, step: int) -> None:
        for part in range(len(self.parts)):
            with suppress(FileNotFoundError):
                os.unlink(self._path(f"step-{step}-{part}"))

    def _path(self, name: str) -> str:
        return os.path.join(self.folder, name)


def _mapped(path: str) -> np.ndarray:
    with open(path, "rb") as file:
        return map_file(file)
