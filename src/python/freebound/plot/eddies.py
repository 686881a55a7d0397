"""Finds the closed streamlines of a stream function, given as u[across, along] over one period."""
import heapq
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from .files import Array

NEIGHBORS = [(j, i) for j in (-1, 0, 1) for i in (-1, 0, 1) if j or i]
NOISE = 1e-7  # of the range of u


@dataclass
class Eddy:
    center: float  # the value of u there
    rim: float  # and on the dividing streamline
    isolated: Array  # u, changed outside the eddy so that it has no other streamline between those two


def flood(u: Array, row: int, column: int) -> tuple[float, NDArray[np.bool_]]:
    """Fills a hollow until it spills over the bed or the surface, or round the period. Gives its level and extent."""
    rows, columns = u.shape
    lake = np.zeros(u.shape, bool)
    wet_columns = set()
    level = u[row, column]
    shore, seen = [(level, row, column)], {(row, column)}
    while True:
        value, row, column = heapq.heappop(shore)
        level = max(level, value)
        lake[row, column] = True
        wet_columns.add(column)
        if row in (0, rows - 1) or len(wet_columns) == columns:
            return level, lake
        for place in {(row + j, (column + i) % columns) for j, i in NEIGHBORS} - seen:
            seen.add(place)
            heapq.heappush(shore, (u[place], *place))


def find_eddies(u: Array) -> Iterator[Eddy]:
    noise = NOISE * np.ptp(u)
    for sign in (1.0, -1.0):  # hollows, then hills
        height = sign * u[:, :-1]  # The last column repeats the first.
        is_bottom = np.all([height <= np.roll(height, shift, (0, 1)) for shift in NEIGHBORS], axis=0)
        is_bottom[[0, -1]] = False
        for row, column in sorted(np.argwhere(is_bottom), key=lambda place: float(height[tuple(place)])):
            if not is_bottom[row, column]:
                continue
            level, lake = flood(height, row, column)
            is_bottom &= ~lake
            if level - height[row, column] > noise:
                isolated = np.where(lake, height, np.maximum(height, level))
                yield Eddy(u[row, column], sign * level, sign * np.hstack([isolated, isolated[:, :1]]))
