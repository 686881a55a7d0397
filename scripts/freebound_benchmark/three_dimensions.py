"""Whole solves in three dimensions."""
from .measure import LAYER, SCHEMES, Words, fastest, table, test3, yardstick


def layers(meshes: dict[int, int]) -> None:
    def row(name: str, elements: int) -> Words:
        words, repeats = test3(SCHEMES[name], elements, *LAYER), meshes[elements]
        one = fastest(words, repeats=repeats)
        return (name, f"{elements}³", one.seconds / yardstick(), round(one.peak_bytes / one.run["unknowns"]),
                one.seconds / fastest(words, 2, repeats).seconds if repeats > 1 else "",
                f"{one.run['surface_error']:.1e}")

    table(["Scheme", "Mesh", "Yardsticks", "Peak bytes per unknown", "Speed-up on 2 ranks", "Surface error"],
          (row(name, elements) for name in SCHEMES for elements in meshes))


def moderate() -> None:
    layers({128: 3})


def largest() -> None:
    layers({256: 1})
