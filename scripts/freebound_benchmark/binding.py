"""The library and Python against the program. Each solve is the first large one of a new process."""
import sys
import time

import numpy as np

import freebound as fb

from .measure import BUILD, Words, output, solve, table, yardstick

TEST3 = {"sides": "periodic", "let_alpha": "sin(2*pi*x)/16", "let_eta": "y/(1+alpha)", "exact_curve": "1+alpha",
         "exact_solution": "eta+alpha*eta*(1-eta)", "free_value": 1}
CALL = """import time, freebound as fb
fb.solve(**{small})
start = time.perf_counter()
fb.solve(**{large})
print(time.perf_counter() - start)"""


def compare(elements: int, repeats: int) -> Words:
    options: dict[str, object] = {**TEST3, "elements": elements}
    words = [word for name, value in options.items() for word in (f"-fb_{name}", value)]
    call = CALL.format(small=options | {"elements": 2}, large=options)
    program, library, python = np.min([
        [solve(words).seconds, float(output([BUILD / "benchmark_library", *words])),
         float(output([sys.executable, "-c", call]))] for _ in range(repeats)], axis=0)
    return f"Test 3, {elements}²", float(library / program), float(python / program)


def costs() -> None:
    table(["Time over the program's", "Library", "Python"], [compare(512, 9), compare(2048, 3)])
    wave = fb.wave(height=6, depth=20, period=10, gravity=9.81)
    x, share = np.random.default_rng(1).random((2, 10**6))
    x *= wave.length
    y = share * wave.elevation(x)

    def seconds() -> float:
        start = time.perf_counter()
        wave.velocity(x, y)
        return time.perf_counter() - start

    table(["Work", "Yardsticks"],
          [["A million velocities at random points", min(seconds() for _ in range(3)) / yardstick()]])
