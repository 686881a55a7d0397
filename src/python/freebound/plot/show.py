"""A picture for a script or a notebook, in the user's own style."""
from pathlib import Path
from typing import Any, Optional

from matplotlib import pyplot
from matplotlib.axes import Axes

from .command import KINDS
from .fields import COLORS
from .studies import ERRORS
from .style import Request, figure_maker, given_axes


def show(kind: str, path: Path, axes: Optional[Axes], *, label: Optional[str] = None, error: Optional[str] = None,
         first: Optional[int] = None, color: Optional[str] = None) -> Any:
    """Returns the axes, or a list of them if there are several panels."""
    draw, _, own = KINDS[kind]
    choices = {"error": list(ERRORS), "color": list(COLORS)}
    for name, value in {"label": label, "error": error, "first": first, "color": color}.items():
        if value is not None and name not in own:
            raise ValueError(f"{name} does not apply to a picture of the {kind}")
        if value is not None and name in choices and value not in choices[name]:
            raise ValueError(f"{name} must be one of {', '.join(choices[name])}")
    if first is not None and first < 1:
        raise ValueError("first must be at least 1")

    maker_before, axes_before = figure_maker.set(pyplot.figure), given_axes.set(axes)
    try:
        figure = draw(Request([path], [label] if label else None, error, first, color))
    finally:
        figure_maker.reset(maker_before)
        given_axes.reset(axes_before)
    if axes is not None:
        return axes
    panels = [panel for panel in figure.axes if panel.get_label() != "<colorbar>"]
    return panels[0] if len(panels) == 1 else panels
