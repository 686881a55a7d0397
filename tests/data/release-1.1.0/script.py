"""A user's script, written against release 1.1.0. It prints what it finds as JSON."""
import json
import pickle
import sys
from pathlib import Path

import numpy as np

import freebound as fb

found = {}

wave = fb.wave(height=2, depth=10, length=60, gravity=9.81, elements=(24, 12), degree=5)
found["wave"] = [wave.celerity, wave.period, float(wave.elevation(3, t=0.5)),
                 *map(float, wave.velocity(3, 8, t=0.5)), *map(float, wave.acceleration(3, 8)),
                 float(wave.pressure(3, 8))]

angle = np.linspace(0, 2 * np.pi, 40, endpoint=False)
with fb.solve(domain="annulus", fixed_curve=np.column_stack([1.2 * np.cos(angle), np.sin(angle)]), fixed_value=1,
              free_value=0, flux=-2, tolerance=1e-8) as ring:
    found["ring"] = [ring.area, ring.curve_max, ring.discharge.free, ring.resolved]

flat = fb.solve(sides="periodic", flux=lambda x, p: p + np.cos(2 * np.pi * x) / 10, let_p=2, elements=(32, 8),
                spectrum=2, petsc={"ksp_type": "bcgs"})
found["flat"] = [flat.curve_max, *flat.u(0.5, [0.1, 0.2]), *map(float, flat.gradient(0.3, 0.2)),
                 *map(float, flat.curve(0.25)), *flat.spectrum, pickle.loads(pickle.dumps(flat)).area]

saved = fb.load(Path(sys.argv[1]) / "script.state")
moved = fb.solve(**{**saved.options, "flux": "2.1 + cos(2*pi*x)/10"}, start=saved)
found["saved"] = [saved.curve_max, moved.curve_max]

runs = fb.study(elements=[8, 16], sides="periodic", flux="2 + cos(2*pi*x)/10")
found["study"] = [run.curve_max for run in runs]

stream = fb.follow("head", 1.375, let_head=1.42, length="pi", sides="neumann", elements=(12, 8), degree=4,
                   flux="sqrt(2*(head - y))", free_value="sqrt(tanh(1))", initial_curve=1.1)
found["branch"] = [stream.branch.curve_max[-1], stream.events[0].kind, stream.events[0].parameter]

layer = fb.solve(width=1, sides="periodic", flux="2 + cos(2*pi*y)/10", elements=(4, 16, 4), degree=4)
found["layer"] = [layer.volume, *map(float, layer.surface(0.5, 0.25)), float(layer.u(0.5, 0.5, 0.2))]

found["errors"] = []
for options in {"flux": "1 +"}, {"sides": "periodic", "flux": "1 + y", "free_value": -1, "elements": 4}:
    try:
        fb.solve(**options)
    except (ValueError, fb.NoSolution) as error:
        found["errors"].append(isinstance(error, fb.NoSolution))

print(json.dumps(found))
