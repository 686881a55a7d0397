"""Errors against iterations, mesh size and time."""
from dataclasses import dataclass

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, MaxNLocator

from .files import Array, Record
from .style import Request, add_legend, color, marker, mesh, method, panels

ERRORS = ("surface", "dirichlet", "solution")
TITLES = {"surface_error": "Surface error", "dirichlet_error": "Dirichlet error", "solution_error": "Solution error",
          "residual": "Residual", "step": "Step"}


def positive(values: Array) -> Array:
    """What a logarithmic axis can show."""
    return np.where(values > 0, values, np.nan)


def per_iteration(run: Record, key: str) -> Array:
    values = positive(run.column("history", key))
    if key == "dirichlet_error":
        values[0] = np.nan  # The start is made to meet the condition, so this is rounding noise.
    return values


def history(request: Request) -> Figure:
    runs = [(name, run) for name, run in request.runs() if run.items("history")]
    keys = []
    for choices in (("dirichlet_error", "residual"), ("surface_error", "step")):
        keys += [key for key in choices if any((per_iteration(run, key) > 0).any() for _, run in runs)][:1]
    if not keys:
        raise request.lacks("history of iterations", "give the report of a solve that took a step")

    labels = request.legend([(name, *method(run), mesh(run)) for name, run in runs])
    meshes = list(dict.fromkeys(mesh(run) for _, run in runs))
    methods = list(dict.fromkeys((name, method(run)) for name, run in runs))
    figure, row = panels(len(keys), width=3.1 * len(keys))
    for axes, key in zip(row, keys):
        for index, ((name, run), label) in enumerate(zip(runs, labels)):
            # Where both vary, the color tells the mesh, and the marker and the dashes tell the method.
            crossed = 1 < len(meshes) < len(runs)
            kind = methods.index((name, method(run))) if crossed else index
            axes.semilogy(per_iteration(run, key), label=label, marker=marker(kind), markersize=3,
                          color=color(meshes.index(mesh(run)) if crossed else index), linewidth=1,
                          linestyle=("-", "--", ":", "-.")[kind % 4 if crossed else 0])
        axes.set(xlabel="Iteration", ylabel=TITLES[key])
        axes.xaxis.set_major_locator(MaxNLocator("auto", integer=True, steps=[1, 2, 5, 10]))
        axes.grid()
    add_legend(row[-1])
    return figure


@dataclass
class Series:
    """The runs of one method that converged, from the coarsest mesh to the finest."""

    label: str
    elements: Array
    seconds: Array
    errors: Array
    estimated: bool

    def draw(self, axes: Axes, index: int, x: Array, note: str = "") -> None:
        label = ", ".join(filter(None, [self.label, "estimate" if self.estimated else "", note]))
        axes.loglog(x, self.errors, label=label, color=color(index), marker=marker(index), markersize=5,
                    fillstyle="none" if self.estimated or index % 2 else "full",
                    linestyle="--" if self.estimated else "-")


def gather_series(request: Request, key: str) -> list[Series]:
    runs = request.runs()
    one_study = len(runs) == len(request.files) and not request.labels  # whose meshes were run one at a time
    groups: dict[tuple[str, ...], list[Record]] = {}
    for name, run in runs:
        if run.get("converged") is True and len(run.reals("elements")) >= 2 and run.reals("elements")[0] > 0:
            groups.setdefault(("" if one_study else name, *method(run)), []).append(run)

    found = []
    for group, label in zip(groups.values(), request.legend(list(groups)) if groups else []):
        estimated = not any(run.real(key) >= 0 for run in group)
        source = key + "_estimate" if estimated else key
        rows = sorted((run.reals("elements")[0], run.real("seconds"), run.real(source))
                      for run in group if run.real(source) > 0)
        if rows:
            elements, seconds, errors = np.array(rows).T
            found.append(Series(label, elements, seconds, errors, estimated))
    if not found:
        raise request.lacks(f"converged run with a {key}", "give an exact solution, or study three meshes or more")
    return found


def start_errors(request: Request) -> tuple[Figure, Axes, list[Series]]:
    key = f"{request.error or 'surface'}_error"
    series = gather_series(request, key)
    figure, (axes,) = panels(width=4)
    axes.set_ylabel(TITLES[key] + (" (estimate)" if all(line.estimated for line in series) else ""))
    axes.grid()
    return figure, axes, series


def convergence(request: Request) -> Figure:
    figure, axes, series = start_errors(request)
    for index, line in enumerate(series):
        note = ""
        if len(line.elements) > 1 and line.elements[-1] > line.elements[-2]:
            slope = np.log(line.errors[-2] / line.errors[-1]) / np.log(line.elements[-1] / line.elements[-2])
            note = f"slope {slope:.2f}"
        line.draw(axes, index, 1 / line.elements, note)
    counts = np.unique(np.concatenate([line.elements for line in series]))
    counts = counts[::1 + len(counts) // 9]
    axes.set_xticks(1 / counts, [f"1/{count:.0f}" for count in counts])
    axes.set_xticks([], minor=True)
    axes.set_xlabel("Mesh size (1 / elements along the curve)")
    add_legend(axes)
    return figure


def cost(request: Request) -> Figure:
    figure, axes, series = start_errors(request)
    if not any((line.seconds > 0).any() for line in series):
        raise request.lacks("time", "write the report again with -fb_report")
    for index, line in enumerate(series):
        line.draw(axes, index, positive(line.seconds))
    axes.set_xlabel("Seconds")
    axes.xaxis.set_major_locator(LogLocator(subs=(1, 3)))
    axes.xaxis.set_major_formatter("{x:g}")
    axes.set_xticks([], minor=True)
    add_legend(axes)
    return figure
