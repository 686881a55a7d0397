"""Free curves, their modes, and points."""
import math

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import Normalize
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from .files import Array, BadInput, read_plane_table
from .style import Request, add_legend, color, new_figure, panels, show_plane, verbatim

MOST_IN_LEGEND = 9
MOST_MODES = 40

# The parts of an outline file, in the order in which they are drawn: name, line or marker, color and width.
PARTS = {4: ("mesh", "-", "0.7", 0.4), 0: ("fixed curve", "-", "black", 1.2), 1: ("first guess", "--", color(0), 1.2),
         3: ("other singular points", ".", color(2), 0), 2: ("corners", "o", color(1), 0)}


def is_closed(x: Array, y: Array) -> bool:
    return bool(math.hypot(x[-1] - x[0], y[-1] - y[0]) < 1e-6 * (np.nanmax(x) - np.nanmin(x)))


def start_curves(closed: bool) -> tuple[Figure, Axes]:
    """A ring keeps its shape. The height of a curve over a strip is stretched to fill the panel."""
    figure, (axes,) = panels(width=3.8, height=3.6) if closed else panels(width=4.8, height=2.8)
    axes.set(xlabel="$x$", ylabel="$y$", aspect="equal" if closed else "auto", xmargin=0.05 if closed else 0)
    return figure, axes


def curve(request: Request) -> Figure:
    tables = [read_plane_table(path, ["x", "y"]) for path in request.files]
    figure, axes = start_curves(any(is_closed(table["x"], table["y"]) for table in tables))
    for index, (table, name) in enumerate(zip(tables, request.names())):
        label = verbatim(name) if request.labels or len(tables) > 1 else ""
        axes.plot(table["x"], table["y"], color=color(index), label=label)
    add_legend(axes)
    return figure


def outline(request: Request) -> Figure:
    table = read_plane_table(request.files[0], ["x", "y", "part", "chain"])
    figure, (axes,) = panels(width=4.8, height=3.6)
    for part, (label, form, shade, width) in PARTS.items():
        chosen = table["part"] == part
        breaks = np.flatnonzero(np.diff(table["chain"][chosen])) + 1
        if chosen.any():
            axes.plot(*(np.insert(table[name][chosen], breaks, np.nan) for name in "xy"), form, color=shade,
                      linewidth=width, label=label)
    show_plane(axes, table["x"], table["y"], flattest=0.25)
    add_legend(axes)
    return figure


def iterates(request: Request) -> Figure:
    table = read_plane_table(request.files[0], ["x", "y", "iteration"])
    numbers = np.unique(table["iteration"][np.isfinite(table["iteration"])])
    numbers = numbers[:request.first + 1 if request.first else None]
    lines = [(table["x"][table["iteration"] == n], table["y"][table["iteration"] == n]) for n in numbers]
    figure, axes = start_curves(is_closed(*lines[0]))
    scale = ScalarMappable(Normalize(numbers[0], numbers[-1]), colormaps["viridis_r"])
    for number, (x, y) in zip(numbers, lines):
        if number == 0:
            axes.plot(x, y, "--", color="0.5", label="start")
        else:
            axes.plot(x, y, color=scale.to_rgba(number), label=f"iteration {number:.0f}")
    if len(numbers) <= MOST_IN_LEGEND:
        add_legend(axes)
    else:
        figure.colorbar(scale, cax=axes.inset_axes([1.03, 0, 0.035, 1]), label="Iteration",
                        ticks=MaxNLocator(6, integer=True))
    return figure


def modes(request: Request) -> Figure:
    table = read_plane_table(request.files[0], ["x", "y", "normal_x", "normal_y", "mode_1"])
    names = [name for name in table if name.startswith("mode_")][:request.first]
    if len(names) > MOST_MODES:
        raise BadInput(f"'{request.files[0]}' has more modes than fit on a page; try --first {MOST_MODES}")
    x, y = table["x"], table["y"]
    closed = is_closed(x, y)
    rows = math.ceil(len(names) / (5 if closed else 3))
    columns = math.ceil(len(names) / rows)
    size = (1.4 * columns, 1.6 * rows) if closed else (0.4 + 2.1 * columns, 0.4 + 1.4 * rows)
    figure = new_figure(*size)
    for index, name in enumerate(names):
        shared = figure.axes[0] if index else None
        axes = figure.add_subplot(rows, columns, index + 1, sharex=shared, sharey=shared)
        axes.set_title(verbatim(name.replace("mode_", "Mode ")))
        if closed:  # the ring, displaced along its normal
            shift = 0.08 * (np.nanmax(x) - np.nanmin(x)) * table[name]
            axes.plot(x, y, "--", color="0.5", linewidth=0.7)
            axes.plot(x + shift * table["normal_x"], y + shift * table["normal_y"], color=color(0))
            axes.set_aspect("equal")
            axes.set_axis_off()
        else:
            axes.axhline(0, linestyle="--", color="0.5", linewidth=0.7)
            axes.plot(x, table[name], color=color(0))
            lowest = index + columns >= len(names)
            axes.set(xlabel="$x$" if lowest else "", xmargin=0, ylim=(-1.15, 1.15))
            axes.tick_params(labelbottom=lowest, labelleft=index % columns == 0)
    return figure


def points(request: Request) -> Figure:
    table = read_plane_table(request.files[0], ["x", "y", "xi", "eta"])
    count = len(table["x"])
    figure, (parametric, physical) = panels(2, width=6.4)
    for axes, x, y in ((parametric, "xi", "eta"), (physical, "x", "y")):
        axes.plot(table[x], table[y], "o", color=color(0), markersize=np.clip(70 / math.sqrt(count), 0.4, 3.5),
                  markeredgewidth=0, rasterized=count > 20000)
    parametric.set(xlabel=r"$\xi$", ylabel=r"$\eta$", title="Parametric", aspect="equal",
                   xlim=(-0.03, 1.03), ylim=(-0.03, 1.03))
    physical.set(title="Physical", xmargin=0.03, ymargin=0.03)
    show_plane(physical, table["x"], table["y"], flattest=0.5)
    return figure
