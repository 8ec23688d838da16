"""Precision against recall, one panel for each collection."""

from collections.abc import Sequence
from pathlib import Path

from lsi.errors import InputError, MissingExtraError
from lsi.evaluation.measures import RECALL_LEVELS
from lsi.evaluation.results import Evaluation

try:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure
except ImportError:
    raise MissingExtraError("--plot", "plot") from None

_SUFFIXES = (".png", ".svg", ".pdf")
_MARKERS = "os^D"


def check_target(path: Path) -> None:
    """Refuse a file that could not be written, before the evaluation and not after it."""
    if path.suffix.lower() not in _SUFFIXES:
        raise InputError(f"cannot plot to {path}: end its name in one of {', '.join(_SUFFIXES)}")
    if not path.parent.is_dir():
        raise InputError(f"cannot plot to {path}: create the folder {path.parent} first")


def save_plot(evaluations: Sequence[Evaluation], path: Path) -> None:
    # A bare Figure needs no display, and leaves pyplot's global state alone.
    figure = Figure(figsize=(5 * len(evaluations), 4), dpi=150, layout="constrained")
    for position, evaluation in enumerate(evaluations, start=1):
        _draw(figure.add_subplot(1, len(evaluations), position), evaluation)
    try:
        figure.savefig(path)
    except OSError as error:
        raise InputError(f"cannot plot to {path} ({error.strerror}): name another file") from None


def _draw(axes: Axes, evaluation: Evaluation) -> None:
    for number, system in enumerate(evaluation.systems):
        label = f"{system.name} (MAP {system.scores.means['MAP']:.3f})"
        marker = _MARKERS[number % len(_MARKERS)]
        axes.plot(RECALL_LEVELS, system.scores.curve, marker=marker, markersize=4, label=label)
    axes.set_title(f"{evaluation.name}, rank {evaluation.rank}", parse_math=False)
    axes.set(xlabel="Recall", ylabel="Interpolated precision", xlim=(0, 1), ylim=(0, 1.02))
    axes.grid(alpha=0.3)
    axes.legend(fontsize="small")
