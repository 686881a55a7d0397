"""What all pictures share: the look, and the names in their legends."""
from collections.abc import Callable, Sequence
from contextvars import ContextVar
from dataclasses import dataclass
from pathlib import Path
from typing import Optional

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure

from .files import Array, BadInput, Record, read_runs

# Okabe and Ito's colors, which color-blind readers can tell apart. Markers do the same in black and white.
PALETTE = ["#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000"]
MARKERS = "os^Dv<>P"

# Where pictures go: to figures that only a file will show, unless a result's plot() has chosen pyplot's, or some axes.
figure_maker: ContextVar[Callable[..., Figure]] = ContextVar("figure_maker", default=Figure)
given_axes: ContextVar[Optional[Axes]] = ContextVar("given_axes", default=None)


@dataclass
class Request:
    files: list[Path]
    labels: Optional[list[str]]
    error: Optional[str]
    first: Optional[int]
    color: Optional[str]

    def names(self) -> list[str]:
        stems = [path.stem for path in self.files]
        return self.labels or (stems if len(set(stems)) == len(stems) else [str(path) for path in self.files])

    def runs(self) -> list[tuple[str, Record]]:
        """Every run of the reports, after the name of its file."""
        return [(name, run) for name, path in zip(self.names(), self.files) for run in read_runs(path)]

    def lacks(self, what: str, advice: str) -> BadInput:
        return BadInput(f"there is no {what} in {', '.join(repr(str(path)) for path in self.files)}; {advice}")

    def legend(self, traits: Sequence[Sequence[str]], by_file: bool = False) -> list[str]:
        """Names each line by the traits in which the lines differ. The first, the file's name, is added if needed."""
        shown = [k for k in range(1, len(traits[0])) if len({line[k] for line in traits}) > 1]
        ambiguous = len({tuple(line[1:]) for line in traits}) < len({tuple(line) for line in traits})
        if self.labels or ambiguous or (by_file and len(self.files) > 1):
            shown.insert(0, 0)
        return [verbatim(", ".join(line[k] for k in shown if line[k])) for line in traits]


def method(run: Record) -> tuple[str, str, str]:
    return run.text("scheme"), f"{run.text('jacobian')} Jacobian", f"degree {run.text('degree')}"


def mesh(run: Record) -> str:
    return " × ".join(f"{count:.0f}" for count in run.reals("elements"))


def printable(text: str) -> str:
    return "".join(c if c.isprintable() else "?" for c in text)


def verbatim(text: str) -> str:
    """Matplotlib reads text between dollars as TeX, and hides a label that starts with an underscore."""
    return (" " if text.startswith("_") else "") + printable(text).replace("$", r"\$")


def color(index: int) -> str:
    return PALETTE[index % len(PALETTE)]


def marker(index: int) -> str:
    return MARKERS[index % len(MARKERS)]


def use_paper_style() -> None:
    matplotlib.rcdefaults()
    matplotlib.rcParams.update({
        "font.family": ["STIXGeneral", "DejaVu Sans"], "mathtext.fontset": "stix", "font.size": 10,
        "axes.titlesize": 10, "figure.titlesize": 11, "legend.fontsize": 9, "legend.frameon": False,
        "axes.linewidth": 0.6, "axes.axisbelow": True, "grid.color": "0.9", "grid.linewidth": 0.5,
        "xtick.major.width": 0.6, "ytick.major.width": 0.6, "xtick.minor.width": 0.4, "ytick.minor.width": 0.4,
        "lines.linewidth": 1.2, "lines.markersize": 4, "contour.negative_linestyle": "solid",
        "savefig.dpi": 200, "savefig.bbox": "tight", "savefig.pad_inches": 0.05,
        "pdf.fonttype": 42, "svg.hashsalt": "freebound"})


def new_figure(width: float, height: float) -> Figure:
    if given_axes.get() is not None:
        raise BadInput("this picture lays out a figure of its own; leave out ax")
    return figure_maker.get()(figsize=(width, height), layout="constrained")


def panels(count: int = 1, width: float = 4.4, height: float = 3.2) -> tuple[Figure, list[Axes]]:
    """A row of panels, with the size of the whole in inches."""
    axes = given_axes.get()
    if axes is not None and count == 1:
        return axes.figure, [axes]
    figure = new_figure(width, height)
    return figure, list(figure.subplots(1, count, squeeze=False)[0])


def add_legend(axes: Axes) -> None:
    """Beside the panel, where it hides nothing. The picture grows to hold it."""
    handles, labels = axes.get_legend_handles_labels()
    if handles and given_axes.get() is not None:
        axes.legend(handles, labels)
    elif handles:
        legend = axes.legend(handles, labels, loc="center left", bbox_to_anchor=(1.02, 0.5), ncol=1 + len(labels) // 17)
        figure, canvas = axes.figure, axes.figure.canvas
        extent = legend.get_window_extent(FigureCanvasAgg(figure).get_renderer())
        figure.set_canvas(canvas)
        figure.set_figwidth(figure.get_figwidth() + extent.width / figure.dpi)


def show_plane(axes: Axes, x: Array, y: Array, flattest: float) -> float:
    """Labels the axes, keeps shapes true unless they are too slender, and returns the height over the width."""
    axes.set(xlabel="$x$", ylabel="$y$")
    width, height = (float(np.nanmax(values) - np.nanmin(values)) for values in (x, y))
    if not (width > 0 and height > 0):
        return 1
    shape = min(max(height / width, flattest), 3)
    stretch = shape / (height / width)
    axes.set_aspect(stretch)
    if abs(stretch - 1) > 0.01:
        axes.set_ylabel(f"$y$ (scale × {stretch:.3g})")
    return shape
