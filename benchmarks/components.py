"""`fas` on 100,000 small components, beside one component with as many vertices and arcs."""

import numpy as np

from benchmarks.harness import SCRATCH, conclude, print_header, print_row, run, verdict, warm_up

COMPONENTS, ALPHA = 100_000, 3


def write_components(count, size):
    """Each component is a ring with random chords."""
    vertex = np.arange(count * size)
    first = vertex - vertex % size
    steps = np.random.default_rng(1).integers(1, size, (ALPHA, vertex.size))
    steps[0] = 1
    path = SCRATCH / "components.tsv"
    arcs = np.c_[np.tile(vertex, ALPHA), (first + (vertex + steps) % size).ravel()]
    path.write_text("".join(map("{}\t{}\n".format, *arcs.T.tolist())))
    return path


def main():
    warm_up()
    print_header("Vertices in each", "Effort", "Many, seconds", "One, seconds", "")
    for size, effort in ((5, "normal"), (20, "fast")):
        many, one = (
            run("fas", write_components(*shape), "--effort", effort)["wall"]
            for shape in ((COMPONENTS, size), (1, COMPONENTS * size))
        )
        print_row(size, effort, f"{many:.1f}", f"{one:.1f}", verdict(many <= one))


if __name__ == "__main__":
    conclude(main)
