"""Bifurcation diagrams and spectra."""
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from .files import BadInput, Record
from .style import Request, add_legend, color, marker, mesh, method, panels, verbatim

EVENTS = {"fold": {"marker": "o", "label": "fold"},
          "branch_point": {"marker": "s", "markerfacecolor": "white", "label": "branch point"}}
EXTREMES = ("curve_max", "curve_min")
FEW_POINTS = 15  # So few make a polygon, whose corners are then marked.


def draw_branch(axes: Axes, run: Record, key: str, shade: str, label: str) -> bool:
    """Returns whether a part is dashed: where the lowest eigenvalue is negative."""
    x, y, lowest = (run.column("branch", member) for member in ("parameter", key, "lowest_eigenvalue"))
    dashed = lowest[:-1] + lowest[1:] < 0  # for each segment
    starts = [0, *(np.flatnonzero(np.diff(dashed)) + 1)]
    for start, end in zip(starts, [*starts[1:], len(x) - 1]):
        axes.plot(x[start:end + 1], y[start:end + 1], "--" if dashed[start:end].any() else "-", color=shade,
                  marker="." if len(x) <= FEW_POINTS else "")
    axes.plot([], [], color=shade, label=label)
    return bool(dashed.any())


def mark_events(axes: Axes, runs: list[Record], keys: tuple[str, ...]) -> None:
    for kind, look in EVENTS.items():
        places = [(event.real("parameter"), event.real(key))
                  for run in runs for event in run.records("events") if event.text("kind") == kind for key in keys]
        if places:
            axes.plot(*zip(*places), linestyle="none", color="black", markersize=5, zorder=3, **look)


def branch(request: Request) -> Figure:
    named = [(name, run) for name, run in request.runs() if run.items("branch")]
    if not named:
        raise request.lacks("branch", "give the report of a run with -fb_continue or -fb_wave_height")
    runs = [run for _, run in named]
    labels = request.legend([(name, *method(run), mesh(run)) for name, run in named], by_file=True)
    are_waves = [bool(np.isfinite(run.column("branch", "flux")).any()) for run in runs]
    parameters = {"Wave height" if is_wave else run.text("parameter") for run, is_wave in zip(runs, are_waves)}
    if len(parameters) > 1:
        raise BadInput(f"the branches follow different parameters ({', '.join(sorted(parameters))}); draw them apart")

    contents: dict[str, tuple[str, ...]] = {"Extremes of the free curve": EXTREMES}
    if are_waves[0]:
        contents = {"Crest and trough": EXTREMES, "Flux $Q$": ("flux",), "Head $R$": ("head",)}
    figure, row = panels(3, width=7, height=2.4) if are_waves[0] else panels()
    for axes, (title, keys) in zip(row, contents.items()):
        dashed = [draw_branch(axes, run, key, color(index), label if key == keys[0] else "")
                  for index, (run, label) in enumerate(zip(runs, labels)) for key in keys]
        if any(dashed):
            axes.plot([], [], "--", color="0.4", label=r"lowest $\mu < 0$")
        mark_events(axes, runs, keys)
        axes.set(xlabel=verbatim(min(parameters)), ylabel=title)
        axes.grid()
    add_legend(row[-1])
    return figure


def spectrum(request: Request) -> Figure:
    runs = [(name, run) for name, run in request.runs() if run.items("spectrum")]
    if not runs:
        raise request.lacks("spectrum", "give the report of a run with -fb_spectrum")
    labels = request.legend([(name, *method(run), mesh(run)) for name, run in runs])
    figure, (axes,) = panels(width=4)
    axes.axhline(0, color="black", linewidth=0.6)
    for index, ((_, run), label) in enumerate(zip(runs, labels)):
        values = run.reals("spectrum")
        axes.plot(np.arange(len(values)) + 1, values, marker(index), color=color(index), label=label,
                  markersize=7 if index else 5, fillstyle="none" if index else "full")
    axes.set(xlabel="Number", ylabel=r"Eigenvalue $\mu$")
    axes.xaxis.set_major_locator(MaxNLocator("auto", integer=True))
    axes.grid()
    add_legend(axes)
    return figure
