"""The sections on the theory. Each yields its paragraphs."""

import numpy as np
from matplotlib.figure import Figure

from benchmarks.harness import with_error
from benchmarks.reproduction import published
from benchmarks.reproduction.study import table
from dsegcli.meanfield.results import UNSTEADY

_BETAS = {4: "1,1.5,2,2.5,3,4,5,5.75,7,8", 64: "2,4,8,14,20,30,45,70,100,150,220"}
_ROUNDING = 0.00005  # of the paper's values


def _errorbar(axes, rows, x, y, style="o"):
    columns = ([row[key] for row in rows] for key in (x, y, f"{y}_err"))
    axes.errorbar(*columns, fmt=style, markersize=4, label="ours")


def temperature(study):
    yield "## Figure 3: entropy and rho against beta"
    figure = Figure((10, 7), layout="constrained")
    marks = {"entropy": 0.0, "rho": published.GROUND["brr"][0]}
    grounds = {row["layers"]: row for row in study.theory("brr", "-a", 5)}
    for column, (layers, betas) in zip(figure.subplots(2, 2).T, _BETAS.items(), strict=True):
        rows = study.theory("brr", "-a", 5, "-D", layers, "--beta", betas)
        rows = [row for row in rows if UNSTEADY not in row["note"]]
        for axes, key in zip(column, marks, strict=True):
            _errorbar(axes, rows, "beta", key, "o-")
            if layers == 4:
                axes.plot(published.BRR_ZERO_BETA, marks[key], "*", ms=12, label="paper", zorder=3)
            else:
                cold = np.geomspace(20, rows[-1]["beta"])
                axes.plot(cold, published.brr_curves(cold)[key], "--", label="paper's fit")
                axes.set_xscale("log")
            axes.axvline(grounds[layers]["threshold"], color="0.5", ls=":", label="threshold")
            axes.set(title=f"BRR, D = {layers}", xlabel="beta", ylabel=key)
            axes.legend()
    yield study.picture(figure, "temperature", "Entropy and rho against beta")
    yield "The solution is unstable to the right of the threshold. Unsettled points are left out."
    yield table(
        ["BRR, alpha = 5", "Ours", "Paper"],
        [
            [
                "Zero of the entropy, D = 4",
                with_error(grounds[4], "beta", 2),
                published.BRR_ZERO_BETA,
            ],
            ["Its limit, D = 64", with_error(grounds[64], "entropy", 2), published.BRR_ENTROPY],
        ],
    )


def layers(study):
    yield "## Figure 4: rho against D"
    figure, lines = Figure((12, 4), layout="constrained"), []
    counts = np.geomspace(4, 128)
    for axes, (ensemble, fit) in zip(figure.subplots(1, 3), published.FITS.items(), strict=True):
        *rows, limit = study.theory(ensemble, "-a", 5)
        _errorbar(axes, rows, "layers", "rho")
        ours = [limit[key] for key in ("rho", "c", "gamma")]
        for (rho, c, gamma), style, label in ((ours, "C0-", "our fit"), (fit, "C1--", "paper's")):
            axes.plot(counts, rho - c / counts**gamma, style, label=label)
        axes.set(title=ensemble.upper(), xlabel="D", ylabel="rho")
        axes.set_xscale("log", base=2)
        axes.legend(loc="lower right")
        ends = [with_error(row, "rho") for row in (rows[0], rows[-1], limit)]
        lines.append(
            [ensemble.upper(), *ends, with_error(limit, "c", 3), with_error(limit, "gamma", 2)]
        )
        values = (f"{value:.4f}" for value in (*published.GROUND[ensemble], fit[0]))
        lines.append(["Paper", *values, f"{fit[1]:.3f}", f"{fit[2]:.2f}"])
    yield study.picture(figure, "layers", "The ground state against D, with the fits")
    yield table(["Alpha = 5", "D = 4", "D = 64", "Limit", "c", "gamma"], lines)


def minima(study):
    yield "## Table 1: the minimum feedback fraction"
    lines, apart = [[alpha] for alpha in range(1, 11)], []
    for ensemble, values in published.MINIMA.items():
        for line, paper in zip(lines, values, strict=True):
            row = study.theory(ensemble, "-a", line[0])[-1]
            line += [with_error(row, "rho"), f"{paper:.4f}"]
            if not abs(row["rho"] - paper) <= 2 * row["rho_err"] + _ROUNDING:
                apart.append(f"{ensemble.upper()} at alpha = {line[0]} ({row['rho'] - paper:+.4f})")
    yield table(["Alpha", "BRR", "Paper", "RR", "Paper", "ER", "Paper"], lines)
    yield f"More than two of our errors from the paper: {', '.join(apart) or 'none'}."
