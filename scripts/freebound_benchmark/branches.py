"""Spectra and branches, in plain solves of the same problem."""
from dataclasses import dataclass
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

from .measure import Words, problem, solve, table, test3

ROUNDS = 7


@dataclass
class Branch:
    name: str
    words: Words
    parameter: str
    goal: float


def branches(folder: Path) -> list[Branch]:
    square = folder / "square.csv"
    square.write_text("x,y\n1,0\n0,1\n-1,0\n0,-1\n1,0\n")
    meniscus = ["-fb_length", 20, "-fb_sides", "neumann", "-fb_let_bond", 1, "-fb_balance", "curvature + bond*(y - 1)",
                "-fb_left_angle", "pi/3", "-fb_elements", "128,8"]
    flux = ["-fb_let_g", 2, "-fb_flux"]
    return [Branch("Ring, 64 × 32", problem("interior"), "lambda", 2.75),
            Branch("Curved bed, 256²", problem("curved_bed", "-fb_elements", 256), "bump", 0.1),
            Branch("Test 3, 256²", test3("coupled", 256), "amplitude", 0.12),
            Branch("The same by collocation", test3("collocation", 256), "amplitude", 0.12),
            Branch("Round a square", ["-fb_domain", "annulus", "-fb_fixed_curve_file", square, *flux, "g/2"], "g", 3),
            Branch("Drop, with tension", problem("drop"), "field", 0.2),
            Branch("Meniscus, with tension", meniscus, "bond", 2),
            Branch("Layer, in 3D", problem("layer", *flux, "g"), "g", 2.4),
            Branch("Tube, in 3D", problem("tube", *flux, "-g"), "g", 2.4)]


def ratios(branch: Branch) -> list[float]:
    """A branch begins with a plain solve, which is left out of the cost of its further points."""
    unit = solve(branch.words).seconds
    follow = [*branch.words, "-fb_continue", branch.parameter, "-fb_continue_to", branch.goal]
    walks = [solve([*follow, "-fb_continue_stability", stability]) for stability in ("true", "false")]
    return [solve([*branch.words, "-fb_spectrum", 3]).seconds / unit,
            *((walk.seconds / unit - 1) / (len(walk.run["branch"]) - 1) for walk in walks)]


def costs() -> None:
    with TemporaryDirectory() as name:
        table(["In plain solves", "With three eigenvalues", "A point, with its stability", "A point without"],
              ([branch.name, *map(median, zip(*(ratios(branch) for _ in range(ROUNDS))))]
               for branch in branches(Path(name))))
