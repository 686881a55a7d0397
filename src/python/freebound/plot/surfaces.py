"""The free surface of a 3D problem, in perspective."""
import math
from pathlib import Path

import numpy as np
from matplotlib import colormaps
from matplotlib.cm import ScalarMappable
from matplotlib.colors import Normalize
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from .files import Array, BadInput, read_table
from .style import Request, new_figure, verbatim
from .vts import Grid, read_top

MOST_LINES = 129  # each way; matplotlib sorts and draws every cell on its own
MOST_MODES = 12
FLATTEST = 0.3  # the least height of a layer's box, over its longer side


def is_lateral(values: Array) -> bool:
    """Whether a coordinate depends on the first index alone, as y does on a layer and z on a tube."""
    return bool((values == values[:, :1]).all() and (np.diff(values[:, 0]) > 0).all())


def grid_of_table(path: Path) -> Grid:
    """The rows run laterally first, so a line ends where that coordinate falls back."""
    table = read_table(path, ["x", "y", "z"])
    for lateral in (table["y"], table["z"]):
        count = int(np.argmin(np.diff(lateral) > 0)) + 1
        if count > 1 and len(lateral) % count == 0 and is_lateral(lateral.reshape(-1, count).T):
            columns = {name: values.reshape(-1, count).T[..., None] for name, values in table.items()}
            return Grid(path, np.concatenate([columns[name] for name in "xyz"], axis=2), columns, (1, 1), {})
    raise BadInput(f"the rows of '{path}' are no grid; keep them in the order in which -fb_view_curve wrote them")


def read_surface(path: Path) -> Grid:
    if path.suffix.lower() != ".vts":
        return grid_of_table(path)
    grid = read_top(path)
    if not grid.is_in_space():
        raise BadInput(f"'{path}' lies in the plane; draw it as a field")
    return grid


def add_panel(figure: Figure, place: tuple[int, int, int], points: Array, values: Array, scale: ScalarMappable) -> None:
    """A tube keeps its shape, and lies on its side. A layer's heights are stretched to be seen."""
    x, y, z = np.moveaxis(points, 2, 0)
    is_layer = is_lateral(y)
    names, coordinates = ("xyz", (x, y, z)) if is_layer else ("zxy", (z, x, y))
    sides = [float(np.ptp(coordinate)) for coordinate in coordinates]
    cells = (values[1:, 1:] + values[1:, :-1] + values[:-1, 1:] + values[:-1, :-1]) / 4
    axes = figure.add_subplot(*place, projection="3d")
    axes.plot_surface(*coordinates, facecolors=scale.to_rgba(cells), rstride=1, cstride=1, shade=False, linewidth=0.1,
                      rasterized=True)
    if is_layer:
        margin = max(1e-3 * max(sides) - sides[2], 0) / 2  # or the rounding of a flat surface would fill the box
        axes.set_zlim(z.min() - margin, z.max() + margin)
        sides[2] = max(sides[2], FLATTEST * max(sides[:2]))
    axes.set_box_aspect(sides, zoom=0.85)
    for axis, name in zip((axes.xaxis, axes.yaxis, axes.zaxis), names):
        axis.set_label_text(f"${name}$")
        axis.set_major_locator(MaxNLocator(4, steps=[1, 2, 5, 10]))


def surface(request: Request) -> Figure:
    grid = read_surface(request.files[0])
    points = grid.thinned(grid.points, MOST_LINES)
    names = [name for name in grid.fields if name.startswith("mode_")][:request.first]
    if len(names) > MOST_MODES:
        raise BadInput(f"'{grid.path}' has more modes than fit on a page; try --first {MOST_MODES}")
    if names:
        pictures = [grid.thinned(grid.fields[name], MOST_LINES)[..., 0] for name in names]
        title, scale = "Mode", ScalarMappable(Normalize(-1, 1), colormaps["RdBu_r"])
    else:
        is_layer = is_lateral(points[..., 1])
        pictures = [points[..., 2] if is_layer else np.hypot(points[..., 0], points[..., 1])]
        low, high = pictures[0].min(), pictures[0].max()
        margin = max(1e-6 * np.abs(points).max() - (high - low), 0) / 2  # rounding gets no colors
        title = "$z$" if is_layer else "$r$"
        scale = ScalarMappable(Normalize(low - margin, high + margin), colormaps["viridis"])
    rows = math.ceil(len(pictures) / 3)
    columns = math.ceil(len(pictures) / rows)
    figure = new_figure(5.4, 3.8) if len(pictures) == 1 else new_figure(0.8 + 3 * columns, 2.6 * rows)
    for index, values in enumerate(pictures):
        add_panel(figure, (rows, columns, index + 1), points, values, scale)
        if names:
            figure.axes[-1].set_title(verbatim(names[index].replace("mode_", "Mode ")))
    figure.colorbar(scale, ax=figure.axes, label=title, shrink=0.6, pad=0.14)
    return figure
