"""The sections on the algorithms. Each yields its paragraphs."""

from itertools import zip_longest

import numpy as np
from matplotlib.figure import Figure

from benchmarks.reproduction import published
from benchmarks.reproduction.study import table

_PROGRESS_LAYERS = (2, 4, 8, 16, 32, 64)
_SETTLED = 1.01  # a run has settled once its candidates stay within this factor of the last
_APART = 0.002
# The paper's settings settle on BRR, but slowly; the last row shows what damping changes.
_GRAPHS = [(name, name.upper(), "") for name in published.LAST_TABLE]
_WITH_DAMPED = [*_GRAPHS, ("brr", "BRR, damped", " --damping 0.3")]


def _cells(values):
    return ["" if value is None else f"{value:.4f}" for value in values]


def decimation(study):
    vertices, betas = study.scale.bpd_vertices, published.BPD_BETAS
    yield "## Table 2: BPD against beta"
    yield f"D = 100. Ours is one run at N = {vertices:,}; the paper's is the best of 40."
    figure, lines = Figure((12, 4), layout="constrained"), []
    for axes, (ensemble, title, _) in zip(figure.subplots(1, 3), _GRAPHS, strict=True):
        line = "segment -D 100 --method bpd --preset paper --beta"
        reports = study.solve_each(ensemble, vertices, [f"{line} {beta}" for beta in betas])
        ours = [report["fraction"] for report in reports]
        paper = [value for _, value in zip_longest(betas, published.BPD[ensemble])]
        lines += [[title, *_cells(ours)], ["Paper", *_cells(paper)]]
        axes.plot(betas, ours, "o-", label="ours")
        axes.plot(betas, np.array(paper, float), "s--", label="paper")
        axes.set(title=title, xlabel="beta", ylabel="rho")
        axes.legend()
    yield study.picture(figure, "decimation", "BPD against beta")
    yield table(["Beta", *betas], lines)


def progress(study):
    yield "## Figure 5: the progress of BPR"
    yield (
        f"N = {study.scale.vertices:,}. The paper gives no values for its curves. By its text, ER "
        "and RR settle within about 30 steps, and BRR only after a plateau, most clearly at D = 64."
    )
    figure, lines = Figure((11, 7.5), layout="constrained"), []
    for axes, (ensemble, title, more) in zip(figure.subplots(2, 2).flat, _WITH_DAMPED, strict=True):
        lines.append([title])
        for layers in _PROGRESS_LAYERS:
            line = f"segment -D {layers} --method bpr --preset paper{more}"
            curve = np.array(study.solve(ensemble, study.scale.vertices, line)["fractions"][:-1])
            axes.plot(np.arange(1, curve.size + 1), curve, label=f"D = {layers}")
            steps = 2 + np.flatnonzero(curve > _SETTLED * curve[-1]).max(initial=-1)
            lines[-1].append(f"{curve[-1]:.4f} by {steps}")
        axes.set(title=title, xlabel="step", ylabel="rho of the candidate", xscale="log")
        axes.legend(ncols=2, fontsize="small")
    yield study.picture(figure, "progress", "The candidate's cost at each step of BPR")
    yield "The last candidate's rho, and the step by which the run stays within 1% of it:"
    yield table(["D", *_PROGRESS_LAYERS], lines)


def last_table(study):
    yield "## Table 3: BPR and nested BPR"
    yield (
        f"One run each, at N = {study.scale.vertices:,}. The annealer is ours, at default effort, "
        "and not the one that the paper ran."
    )
    titles = ["BPR, D = 100", *(f"Nested, {layers}" for layers in published.NESTED_LAYERS)]
    commands = ["segment -D 100", *(f"fas -D {layers}" for layers in published.NESTED_LAYERS)]
    lines, apart = [], []
    for ensemble, name, more in _WITH_DAMPED:
        asked = [*(f"{line} --preset paper{more}" for line in commands), "fas --method anneal"]
        ours = [study.solve(ensemble, study.scale.vertices, line)["fraction"] for line in asked]
        paper = published.LAST_TABLE[ensemble]
        lines += [[name, *_cells(ours)], ["Paper", *_cells(paper)]]
        gaps = zip(titles, np.subtract(ours, paper), strict=False)
        apart += [f"{name}: {title} ({gap:+.4f})" for title, gap in gaps if abs(gap) > _APART]
    yield table(["Graph", *titles, "Annealing"], lines)
    yield f"More than {_APART} from the paper: {'; '.join(apart) or 'none'}."
