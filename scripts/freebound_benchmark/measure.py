"""Runs the program and the yardstick, and prints tables."""
import json
import os
import subprocess
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Iterable, Sequence

BUILD = Path(os.environ["FREEBOUND_BUILD_DIR"])
PROGRAM = BUILD / "freebound"
MPIEXEC = os.environ["MPIEXEC"]
OPTIONS = Path(__file__).resolve().parents[2] / "options"
SCHEMES = {"Galerkin": "coupled", "collocation": "collocation"}

# Turns Test 3 into a layer with a sine each way.
LAYER = ["-fb_width", 1, "-fb_let_alpha", "amplitude*sin(2*pi*x)*sin(2*pi*y)", "-fb_let_eta", "z/(1+alpha)"]

# Runs a rank, and adds its peak resident memory, in kB, to a file.
WATCH = """import resource, subprocess, sys
code = subprocess.call(sys.argv[2:], close_fds=False)
print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss, file=open(sys.argv[1], "a"))
sys.exit(code)"""

Words = Sequence[object]


def problem(name: str, *words: object) -> list[object]:
    """A file of options/, with the default solver even where the file chooses the paper's."""
    return ["-options_file", OPTIONS / f"{name}.opts", "-fb_jacobian", "exact", "-fb_collocation_boundary_points",
            "greville", *words]


def test3(scheme: str, elements: object, *words: object) -> list[object]:
    return problem("test3", "-fb_scheme", scheme, "-fb_elements", elements, *words)


def output(words: Words) -> str:
    done = subprocess.run([str(word) for word in words], capture_output=True, text=True, timeout=3600)
    if done.returncode:
        sys.exit(f"benchmark: {words} failed: {done.stderr}")
    return done.stdout


@dataclass
class Solve:
    run: dict[str, Any]
    peak_bytes: int  # of the largest rank

    @property
    def seconds(self) -> float:
        return float(self.run["seconds"])


def solve(words: Words, ranks: int = 1, launcher: Words = (MPIEXEC,), program: Path = PROGRAM) -> Solve:
    with tempfile.TemporaryDirectory() as name:
        report, peaks = Path(name, "report.json"), Path(name, "peaks")
        output([*launcher, "-n", ranks, sys.executable, "-c", WATCH, peaks,
                program, *words, "-fb_report", report])
        return Solve(json.loads(report.read_text())["runs"][0], 1024 * max(map(int, peaks.read_text().split())))


def fastest(words: Words, ranks: int = 1, repeats: int = 5, program: Path = PROGRAM) -> Solve:
    """Other work on the machine can only add time, to a solve and to the yardstick alike."""
    return min((solve(words, ranks, program=program) for _ in range(repeats)), key=lambda one: one.seconds)


def yardstick() -> float:
    """Measured anew beside each table, since a shared machine drifts."""
    return min(float(output([BUILD / "benchmark_yardstick"])) for _ in range(2))


def table(heading: Words, rows: Iterable[Words]) -> None:
    def show(cells: Words) -> None:
        texts = (f"{cell:.{0 if cell >= 100 else 1 if cell >= 3 else 2}f}" if isinstance(cell, float) else str(cell)
                 for cell in cells)
        print("|", " | ".join(texts), "|", flush=True)

    print()
    show(heading)
    print("|" + "---|" * len(heading))
    for row in rows:
        show(row)
