"""Fields on the domain: with the mesh, or with the streamlines of a wave."""
import math

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from .eddies import find_eddies
from .files import Array, BadInput
from .style import Request, given_axes, panels, show_plane
from .vts import Grid, read_grid

# The field in the file, its title and its color map. Of a vector, the length is drawn.
COLORS = {"u": ("u", "$u$", "viridis"), "gradient": ("gradient", r"$|\nabla u|$", "viridis"),
          "speed": ("velocity", "Speed", "YlGnBu_r"), "pressure": ("pressure", "Pressure", "YlGnBu")}
MOST_MESH_LINES = 64
STREAMLINES = 14


def scalar(grid: Grid, choice: str) -> Array:
    name = COLORS[choice][0]
    if name not in grid.fields:
        raise BadInput(f"'{grid.path}' has no {name}; give the file of a wave, or try another --color")
    values = grid.thinned(grid.fields[name])
    return values[..., 0] if values.shape[2] == 1 else np.asarray(np.linalg.norm(values, axis=2))


def paint(x: Array, y: Array, values: Array, choice: str, flattest: float) -> tuple[Figure, Axes]:
    """The field in color, between the fixed curve and the free one."""
    _, title, colormap = COLORS[choice]
    figure, (axes,) = panels()
    shape = show_plane(axes, x, y, flattest)
    width = min(5.4, 3.4 / shape)
    if given_axes.get() is None:
        figure.set_size_inches(width + 1.4, width * shape + 0.7)
    picture = axes.pcolormesh(x, y, values, shading="gouraud", cmap=colormap, rasterized=True)
    axes.plot(x[0], y[0], color="black", linewidth=1, zorder=4)
    axes.plot(x[-1], y[-1], color="black", linewidth=1.8, zorder=4, solid_capstyle="butt")
    axes.use_sticky_edges = False
    axes.margins(0.01, min(0.01 / shape, 0.05))
    axes.spines[["top", "right"]].set_visible(False)
    bar = axes.inset_axes([1 + 0.12 / width, 0, 0.13 / width, 1])
    figure.colorbar(picture, cax=bar, label=title, ticks=MaxNLocator("auto", steps=[1, 2, 5, 10]))
    return figure, axes


def field(request: Request) -> Figure:
    grid = read_grid(request.files[0])
    choice = request.color or "u"
    x, y = np.moveaxis(grid.thinned(grid.points), 2, 0)
    figure, axes = paint(x, y, scalar(grid, choice), choice, flattest=0.15)
    strides = []
    for lines, samples in zip((grid.points.swapaxes(0, 1), grid.points), grid.samples_per_element):
        strides.append(math.ceil((len(lines) - 1) / samples / MOST_MESH_LINES))
        x, y = grid.thinned(lines[::samples * strides[-1]]).T
        axes.plot(x, y, color="white", linewidth=0.35, alpha=0.7)
    if max(strides) > 1:
        axes.set_title(f"Each cell is {strides[0]} × {strides[1]} elements", loc="right", fontsize=8)
    return figure


def wave(request: Request) -> Figure:
    grid = read_grid(request.files[0])
    choice = request.color or "speed"
    x, y = np.moveaxis(grid.thinned(grid.points), 2, 0)
    u, values = scalar(grid, "u"), scalar(grid, choice)
    if "velocity" not in grid.fields:
        raise BadInput(f"'{grid.path}' is not a wave; draw it as a field")
    trough = y[-1].argmin()  # The period is shown from trough to trough, so that an eddy under the crest is whole.
    x = np.hstack([x[:, trough:-1] - (x[:, -1:] - x[:, :1]), x[:, :trough + 1]]) if trough else x
    y, u, values = (np.hstack([a[:, trough:-1], a[:, :trough + 1]]) for a in (y, u, values))
    figure, axes = paint(x, y, values, choice, flattest=0.38)
    if u.min() == u.max():
        return figure
    levels, spacing = np.linspace(u.min(), u.max(), STREAMLINES + 2, retstep=True)
    levels = levels[1:-1]

    # An eddy spans so little of the range of u that evenly spaced levels would miss it.
    for eddy in find_eddies(u):
        closed = eddy.center + (eddy.rim - eddy.center) * np.array([0.25, 0.5, 0.75]) ** 2
        axes.contour(x, y, eddy.isolated, np.sort(closed), colors="#FF9A3C", linewidths=0.8)
        axes.contour(x, y, u, [eddy.rim + 1e-6 * (eddy.center - eddy.rim)], colors="#FF9A3C", linewidths=1.3)
        levels = levels[abs(levels - (eddy.center + eddy.rim) / 2) > abs(eddy.center - eddy.rim) / 2 + spacing / 4]
    if len(levels):
        axes.contour(x, y, u, levels, colors="black", linewidths=0.5, alpha=0.6)
    return figure
