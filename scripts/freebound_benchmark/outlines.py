"""Random problems on polygons, thin and hollow bodies and beds with bumps, and the distance between two free curves."""
import math
import random
from pathlib import Path
from typing import Callable, Sequence

import numpy as np

Points = Sequence[tuple[float, float]]
RING = ["-fb_domain", "annulus", "-fb_fixed_value", "1", "-fb_free_value", "0"]


def table(points: Points, folder: Path) -> list[str]:
    path = folder / "outline.csv"
    path.write_text("x,y\n" + "".join(f"{x:.6f},{y:.6f}\n" for x, y in points))
    return ["-fb_fixed_curve_file", str(path), "-fb_fixed_curve_joins", "lines"]


def moved(points: Points, draw: random.Random) -> Points:
    turn, x0, y0 = draw.uniform(0, 2 * math.pi), draw.uniform(-5, 5), draw.uniform(-5, 5)
    return [(x0 + x * math.cos(turn) - y * math.sin(turn), y0 + x * math.sin(turn) + y * math.cos(turn)) for x,
            y in points]


def between(draw: random.Random, low: float, high: float) -> float:
    return math.exp(draw.uniform(math.log(low), math.log(high)))


def star(draw: random.Random, least: int, radii: tuple[float, float]) -> Points:
    count = draw.randint(least, 9)
    polar = [(2 * math.pi * (k + draw.uniform(-0.22, 0.22)) / count, draw.uniform(*radii)) for k in range(count)]
    return moved([(r * math.cos(angle), r * math.sin(angle)) for angle, r in polar], draw)


def polygon(draw: random.Random, folder: Path) -> list[str]:
    return [*RING, *table(star(draw, 3, (0.35, 1.4)), folder), "-fb_flux", f"{-between(draw, 0.3, 4):.4f}"]


def container(draw: random.Random, folder: Path) -> list[str]:
    """The flux is large enough for a free curve to fit inside."""
    return [*RING, *table(star(draw, 5, (0.85, 1.25)), folder), "-fb_free_side", "inside",
            "-fb_flux", f"{-between(draw, 5, 10):.4f}"]


def slot(draw: random.Random, folder: Path) -> list[str]:
    width, centre = draw.uniform(0.3, 0.9), draw.uniform(-0.3, 0.3)
    floor, low, high = 1 - min(1.7, width * draw.uniform(0.4, 3)), centre - width / 2, centre + width / 2
    points = [(-1, -1), (1, -1), (1, low), (floor, low), (floor, high), (1, high), (1, 1), (-1, 1)]
    return [*RING, *table(moved(points, draw), folder), "-fb_flux", f"{-between(draw, 0.4, 1.5):.4f}"]


def dart(draw: random.Random, folder: Path) -> list[str]:
    width = between(draw, 0.02, 0.3)
    points = [(1, 0), (-1, width), (-1 + draw.uniform(-2, 2) * width, 0), (-1, -width)]
    return [*RING, *table(moved(points, draw), folder), "-fb_flux", f"{-between(draw, 0.4, 4):.4f}"]


def blade(draw: random.Random, folder: Path) -> list[str]:
    """A thin ellipse, bent."""
    return [*RING, "-fb_fixed_curve_x", f"cos(2*pi*t) + {draw.uniform(-3, 3):.3f}", "-fb_fixed_curve_y",
            f"{between(draw, 0.02, 0.25):.4f}*sin(2*pi*t) + {draw.uniform(0, 0.7):.3f}*cos(2*pi*t)^2",
            "-fb_flux", f"{-between(draw, 0.4, 4):.4f}"]


def strip(draw: random.Random, length: float) -> list[str]:
    return ["-fb_length", f"{length}", "-fb_sides", draw.choice(["neumann", "periodic"]), "-fb_flux", "1"]


def bumps(draw: random.Random, folder: Path) -> list[str]:
    """Round or pointed, and some so narrow that a coarse mesh steps over them."""
    length, terms = draw.randint(3, 20), []
    for _ in range(draw.randint(1, 3)):
        width, centre = between(draw, 0.01, 0.3), draw.uniform(0.35, 0.65) * length
        height = draw.choice([-1, 1]) * min(0.25, width * between(draw, 0.1, 4))
        terms.append(draw.choice([f"{height:.4f}*exp(-((x - {centre:.3f})/{width:.4f})^2)",
                                  f"{height:.4f}*max(0, 1 - abs(x - {centre:.3f})/{width:.4f})"]))
    return [*strip(draw, length), "-fb_fixed_curve", " + ".join(terms)]


def steps(draw: random.Random, folder: Path) -> list[str]:
    """Blocks and trenches, whose walls are upright or lean either way."""
    count, points = draw.randint(1, 3), [(0.0, 0.0)]
    for k in range(count):
        start, end, height = 3 * k + draw.uniform(0.7, 1.2), 3 * k + draw.uniform(1.8, 2.3), draw.uniform(0.1, 0.6)
        height, lean = height * draw.choice([-1, 1]), draw.choice([0, draw.uniform(-0.15, 0.25)])
        points += [(start, 0), (start + lean, height), (end - lean, height), (end, 0)]
    return [*strip(draw, 3 * count), *table([*points, (3 * count, 0)], folder)]


KINDS: list[Callable[[random.Random, Path], list[str]]] = [polygon, bumps, blade, steps, slot, container, dart]


def problem(seed: int, folder: Path) -> tuple[str, list[str]]:
    """The kind, and the options. Any file goes into the folder."""
    kind = KINDS[seed % len(KINDS)]
    return kind.__name__, kind(random.Random(seed), folder)


def meshes(seed: int) -> list[list[str]]:
    """The default one, and a coarse one."""
    draw = random.Random(-seed)
    return [[], ["-fb_degree", str(draw.randint(2, 5)), "-fb_elements", f"{draw.randint(4, 40)},{draw.randint(2, 16)}"]]


def distance(curve: Path, reference: Path) -> float:
    """The largest, from the points of one file of -fb_view_curve to the nearest osculating parabolas of another."""
    points, known = (np.loadtxt(path, delimiter=",", skiprows=1) for path in (curve, reference))
    largest = 0.0
    for point in points[:, :2]:
        offsets = point - known[:, :2]
        k = int(np.argmin(np.einsum("ij,ij->i", offsets, offsets)))
        out = float(offsets[k] @ known[k, 2:4])
        largest = max(largest, abs(out + known[k, 4] * (float(offsets[k] @ offsets[k]) - out**2) / 2))
    return largest
