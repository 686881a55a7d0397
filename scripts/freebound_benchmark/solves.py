"""Whole solves."""
from typing import Iterator

from .measure import SCHEMES, Solve, Words, fastest, problem, solve, table, test3, yardstick


def size() -> None:
    def rows(name: str) -> Iterator[Words]:
        base = fastest(test3(SCHEMES[name], 512))
        for elements in 1024, 2048, 4096:
            one, two = (fastest(test3(SCHEMES[name], elements), ranks, 2 if elements > 2048 else 5) for ranks in (1, 2))
            yield (name, f"{elements}²", one.seconds / base.seconds, round(one.peak_bytes / one.run["unknowns"]),
                   one.seconds / two.seconds, f"{one.run['surface_error']:.1e}")

    table(["Scheme", "Mesh", "Time over 512²'s", "Peak bytes per unknown", "Speed-up on 2 ranks", "Surface error"],
          (row for name in SCHEMES for row in rows(name)))


def geometry() -> None:
    problems = {
        "Curved bed": problem("test3", "-fb_fixed_curve", "cos(2*pi*x)/20"),
        "Dirichlet sides": problem("test2"),
        "Graded knots": problem("test3", "-fb_knots_along", "t+sin(2*pi*t)/12", "-fb_knots_across", "-sinh(3*(1-t))"),
        "Annulus": problem("ring", "-fb_update", "vertical"),
        "Normal update": problem("test3", "-fb_update", "normal")}

    def ratio(words: Words, scheme: str) -> float:
        one = fastest([*words, "-fb_scheme", scheme, "-fb_elements", 512])
        return one.seconds / fastest(test3(scheme, 512)).seconds

    table(["Time over Test 3's", *SCHEMES],
          ([name, *(ratio(words, scheme) for scheme in SCHEMES.values())] for name, words in problems.items()))


def krylov() -> None:
    """The default needs few digits on fine meshes, so a fixed task is shown too."""
    fixed = ["-fb_sequence", "false", "-ksp_rtol", 1e-6, "-snes_rtol", 1e-3]
    cases = [*((n, 3, 1) for n in (64, 512, 2048)), (256, 2, 1), (256, 4, 1), (256, 6, 1),
             *((256, 3, ranks) for ranks in (1, 4, 16))]
    tasks: dict[str, Words] = {"six digits": fixed, "default": []}

    def per_step(one: Solve) -> str:
        return f"{one.run['linear_iterations'] / one.run['iterations']:.1f}"

    table(["Mesh", "Degree", "Ranks", *(f"{name}, {task}" for task in tasks for name in SCHEMES)],
          ([f"{n}²", degree, ranks, *(per_step(solve(test3(scheme, n, "-fb_degree", degree, *words), ranks))
                                      for words in tasks.values() for scheme in SCHEMES.values())]
           for n, degree, ranks in cases))


def accuracy() -> None:
    goals, unit = [1e-6, 1e-8, 1e-10, 1e-12], yardstick()

    def costs(scheme: str, degree: int) -> Iterator[str]:
        meshes = (base << shift for shift in range(9) for base in (8, 12))
        error, elements = 1.0, 0
        for goal in goals:
            while error > goal:
                elements = next(meshes)
                error = solve(test3(scheme, elements, "-fb_degree", degree)).run["surface_error"]
            seconds = fastest(test3(scheme, elements, "-fb_degree", degree), repeats=3).seconds
            yield f"{seconds / unit:.1f} ({elements}²)"

    table(["Yardsticks to reach", *(f"{goal:.0e}" for goal in goals)],
          ([f"{name}, degree {degree}", *costs(scheme, degree)]
           for degree in (3, 5) for name, scheme in SCHEMES.items()))


def analyses() -> None:
    def wave(scheme: str, height: float) -> float:
        return fastest(problem("wave", "-fb_scheme", scheme, "-fb_wave_height", height)).seconds / unit

    unit = yardstick()
    table(["Task", *SCHEMES], [
        ["`options/wave.opts`, in yardsticks", *(wave(scheme, 0.4) for scheme in SCHEMES.values())],
        ["The same at height 0.62", *(wave(scheme, 0.62) for scheme in SCHEMES.values())]])
