import sys
from typing import Callable

from . import binding, machine, ranks, shapes, solids, solves, waves

SECTIONS: dict[str, Callable[[], None]] = {
    "machine": machine.describe, "solve": solves.headline, "size": solves.size, "geometry": solves.geometry,
    "krylov": solves.krylov, "accuracy": solves.accuracy, "analyses": solves.analyses, "kernels": machine.kernels,
    "ranks": ranks.traffic, "shapes": shapes.survey, "solids": solids.moderate, "largest": solids.largest,
    "python": binding.costs, "waves": waves.families, "sweep": waves.sweep,
}

chosen = sys.argv[1:] or list(SECTIONS)
if not set(chosen) <= set(SECTIONS):
    print("benchmark: the sections are", ", ".join(SECTIONS), file=sys.stderr)
    sys.exit(2)
for name in chosen:
    print(f"\n## {name}", flush=True)
    SECTIONS[name]()
