"""The paper's figures, with a column of panels for each matrix."""

from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from paper.experiments import Experiments

COLOURS = {"rr": "tab:red", "rr-resolvent": "tab:blue", "rr-refined": "tab:green"}


def draw_all(matrices: dict[str, Experiments], folder: Path) -> None:
    _spectra(matrices).savefig(folder / "spectra.png", dpi=130)
    _accuracy(matrices, {1: "-"}).savefig(folder / "one-update.png", dpi=130)
    _accuracy(matrices, {1: ":", 6: "--", 12: "-"}).savefig(folder / "twelve-updates.png", dpi=130)


def _spectra(matrices: dict[str, Experiments]) -> Figure:
    figure = Figure((6, 4), layout="constrained")
    axes = figure.subplots()
    for name, experiments in matrices.items():
        axes.semilogy(_numbers(experiments.spectrum), experiments.spectrum, label=name)
    axes.set(xlabel="Triplet", ylabel="Singular value")
    axes.legend()
    return figure


def _accuracy(matrices: dict[str, Experiments], styles: dict[int, str]) -> Figure:
    """Error and residual of each triplet, after each update that ``styles`` names."""
    figure = Figure((max(7, 4 * len(matrices)), 7), layout="constrained")
    panels = figure.subplots(2, len(matrices), squeeze=False, sharex=True, sharey="row")
    for (top, bottom), (name, experiments) in zip(panels.T, matrices.items(), strict=True):
        for method, colour in COLOURS.items():
            run = experiments.run(50, max(styles), method, r=50)
            for update, style in styles.items():
                label = f"{method}, update {update}" if len(styles) > 1 else method
                for axes, series in ((top, run.errors), (bottom, run.residuals)):
                    values = np.maximum(series[update - 1], 1e-12)
                    axes.semilogy(_numbers(values), values, style, color=colour, label=label)
        top.set_title(name)
        bottom.set_xlabel("Triplet")
    panels[0, 0].set_ylabel("Relative error")
    panels[1, 0].set_ylabel("Scaled residual")
    figure.legend(*top.get_legend_handles_labels(), loc="outside lower center", ncols=3)
    return figure


def _numbers(values: np.ndarray) -> np.ndarray:
    return np.arange(1, len(values) + 1)
