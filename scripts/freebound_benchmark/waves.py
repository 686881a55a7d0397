"""The families of waves, and a sweep of design waves."""
import json
import math
import random
import re
import subprocess
import tempfile
from pathlib import Path
from typing import Any, Iterator

from .measure import PROGRAM, Words, fastest, table, yardstick

DEEP = "-fb_length 2*pi -fb_wave_depth inf "
FAMILIES = {
    "Design wave, to 1e-8": "-fb_wave_height 6 -fb_wave_depth 20 -fb_wave_period 10 -fb_wave_gravity 9.81 "
                            "-fb_tolerance 1e-8",
    "99.9% of the highest, to 1e-9": DEEP + "-fb_wave_height 0.14093*2*pi -fb_tolerance 1e-9",
    "Solitary, to 1e-9": "-fb_wave_length inf -fb_wave_height 0.457 -fb_tolerance 1e-9",
    "Capillary and overhanging, to 1e-9": DEEP + "-fb_wave_gravity 0 -fb_wave_tension 1 -fb_wave_height 4.4 "
                                                 "-fb_tolerance 1e-9",
    "Two crests, with the event, to 1e-8": DEEP + "-fb_wave_height 0.13*2*pi -fb_wave_crests 2 -fb_tolerance 1e-8",
    "Overhanging on a shear, to 1e-9": "-fb_length 2*pi -fb_wave_height 4.15 -fb_wave_depth 3 -fb_wave_vorticity -5 "
                                       "-fb_tolerance 1e-9",
    "Short-crested, 16 × 16 × 8 quintics": "-fb_length 8.886 -fb_width 8.886 -fb_wave_height 0.2 -fb_degree 5 "
                                           "-fb_elements 16,16,8"}


def families() -> None:
    unit = yardstick()
    table(["Wave", "Yardsticks"], ((name, fastest(words.split(), repeats=1 if "width" in words else 3).seconds / unit)
                                   for name, words in FAMILIES.items()))


def attempt(words: Words) -> Any:
    """The run, even if it has failed."""
    with tempfile.TemporaryDirectory() as name:
        report = Path(name, "report.json")
        subprocess.run([str(word) for word in (PROGRAM, *words, "-fb_report", report)], capture_output=True, timeout=60)
        return json.loads(report.read_text())["runs"][0]


def design_waves(count: int) -> Iterator[tuple[float, Any]]:
    """Low waves of these periods are 1 long. Every fourth has 98% of the greatest height, which a refusal names."""
    generator = random.Random(1)
    for k in range(count):
        depth, share = 10 ** generator.uniform(-2, 2), generator.uniform(0.02, 0.98) if k % 4 else 0.98
        speed = math.sqrt(math.tanh(2 * math.pi * depth) / (2 * math.pi))
        current = generator.uniform(-0.25, 0.5) * speed
        words = ["-fb_wave_depth", depth, "-fb_wave_gravity", 1, "-fb_wave_period", 1 / (speed + current),
                 "-fb_wave_current", current, "-fb_wave_current_type", generator.choice(["euler", "stokes"])]
        refusal = attempt([*words, "-fb_wave_height", min(depth, 0.3)])
        greatest = re.search(r".*(?:reached is|a height of about) ([\d.e-]+),", refusal["reason"])
        yield depth, attempt([*words, "-fb_wave_height", share * float(greatest[1])]) if greatest else refusal


def sweep() -> None:
    runs = list(design_waves(200))
    table(["Design waves", "Solved", "Resolved"],
          [(len(runs), sum(run["converged"] for _, run in runs), sum(run["resolved"] for _, run in runs))])
    for depth, run in runs:
        if not run["converged"]:
            print(f"At the depth {depth:.4g}: {run['reason']}")
