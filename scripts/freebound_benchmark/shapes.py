"""How many random shapes solve with no help, and how well their errors are estimated."""
import json
import subprocess
import tempfile
from collections import defaultdict
from pathlib import Path
from statistics import median
from typing import Any, Optional

from . import outlines
from .measure import BUILD, table

COUNT = 140
FINE = 1e-7


def attempt(words: list[str], curve: Path) -> Optional[dict[str, Any]]:
    report = curve.with_suffix(".json")
    done = subprocess.run([BUILD / "freebound", *words, "-fb_report", report, "-fb_view_curve", curve],
                          capture_output=True, timeout=600)
    return None if done.returncode else dict(json.loads(report.read_text())["runs"][0])


def ratios(seed: int, words: list[str], folder: Path) -> Optional[list[Optional[float]]]:
    """The error over the estimate on each mesh that is resolved, or None if any solve fails."""
    runs = [attempt(words + mesh, folder / f"{k}.csv") for k, mesh in enumerate(outlines.meshes(seed))]
    if not (all(runs) and attempt([*words, "-fb_tolerance", str(FINE), "-fb_view_samples", "24"], folder / "fine.csv")):
        return None
    return [max(outlines.distance(folder / f"{k}.csv", folder / "fine.csv") - FINE, 0) / run["error_estimate"]
            if run and run["resolved"] else None for k, run in enumerate(runs)]


def survey() -> None:
    results = defaultdict(list)
    for seed in range(COUNT):
        with tempfile.TemporaryDirectory() as name:
            kind, words = outlines.problem(seed, Path(name))
            results[kind].append(ratios(seed, words, Path(name)))

    def row(kind: str) -> list[object]:
        solved = [one for one in results[kind] if one]
        trusted = [ratio for one in solved for ratio in one if ratio is not None]
        return [kind, f"{len(solved)} of {len(results[kind])}", f"{len(trusted)} of {2 * len(solved)}",
                median(trusted), max(trusted)]

    table(["Shapes", "Solved", "Runs resolved", "Median error over estimate", "Largest"], map(row, results))
