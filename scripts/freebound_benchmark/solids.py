"""Whole solves in three dimensions."""
import os
from pathlib import Path
from typing import Iterator

from .measure import PROGRAM, SCHEMES, Words, fastest, table, test3

# Turns Test 3 into a layer with a sine each way.
LAYER = ["-fb_width", 1, "-fb_let_alpha", "amplitude*sin(2*pi*x)*sin(2*pi*y)", "-fb_let_eta", "z/(1+alpha)"]


def layers(meshes: dict[int, int]) -> None:
    """The unit is Test 3 on 512² by Galerkin, by the program that FREEBOUND_REFERENCE names, or else by this one."""
    reference = Path(os.environ.get("FREEBOUND_REFERENCE", PROGRAM))

    def rows(name: str) -> Iterator[Words]:
        for elements, repeats in meshes.items():
            unit = fastest(test3("coupled", 512), program=reference).seconds
            one = fastest(test3(SCHEMES[name], elements, *LAYER), repeats=repeats)
            yield (name, f"{elements}³", one.seconds / unit, round(one.peak_bytes / one.run["unknowns"]),
                   one.run["linear_iterations"] / one.run["iterations"], f"{one.run['surface_error']:.1e}")

    table(["Scheme", "Mesh", "Time over 512²'s by Galerkin", "Peak bytes per unknown", "Krylov iterations per step",
           "Surface error"], (row for name in SCHEMES for row in rows(name)))


def moderate() -> None:
    layers({32: 5, 64: 5, 128: 2})


def largest() -> None:
    layers({256: 1})
