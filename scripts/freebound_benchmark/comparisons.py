"""Against an earlier release, against other linear solvers, and against PetIGA."""
import re
from pathlib import Path
from typing import Iterator, Optional

from .measure import LAYER, OPTIONS, SCHEMES, Words, fastest, output, solve, table, test3, yardstick

RING = ["-fb_domain", "annulus", "-fb_fixed_value", 1, "-fb_free_value", 0]
RIVER = ["-fb_length", 360, "-fb_sides", "neumann", "-fb_free_value", 5, "-fb_flux", "sqrt(1+2*9.81*(2.5-y))",
         "-fb_initial_curve", 2.5, "-fb_fixed_curve", "-2.5+0.5*sin(x/10)+0.1*sin(3*x)", "-fb_elements", "4096,16"]
DIRECT = ["-options_file", OPTIONS / "direct.opts"]
WORK: dict[str, tuple[Words, int]] = {
    "Test 3, 512², Galerkin": (test3("coupled", 512), 9),
    "The same by collocation": (test3("collocation", 512), 9),
    "A thin layer round a 10:1 ellipse, 1024 × 256": ([
        *RING, "-fb_fixed_curve", "1/sqrt((cos(theta)/10)^2+sin(theta)^2)", "-fb_flux", -2, "-fb_initial_curve", 11,
        "-fb_elements", "1024,256"], 5),
    "A layer round a square, to 1e-8": ([
        *RING, "-fb_fixed_curve", "1/max(abs(cos(theta)),abs(sin(theta)))", "-fb_flux", -1, "-fb_initial_curve", 2.5,
        "-fb_tolerance", 1e-8], 7),
    "Test 3 in space, 64³, Galerkin": (test3("coupled", 64, *LAYER), 5),
    "The same in space by collocation": (test3("collocation", 64, *LAYER), 7),
    "A long layer, 1024 × 16 × 16, Galerkin": (test3("coupled", "1024,16,16", *LAYER), 3),
    "The long layer by collocation": (test3("collocation", "1024,16,16", *LAYER), 3),
    "A slow river over ripples, 4096 × 16": (RIVER, 5),
    "The river by `options/direct.opts`": ([*RIVER, *DIRECT], 2)}

# Of these, the peer gets whichever is fastest. For Galerkin hypre is slower, and GAMG does not take its matrix.
MULTIGRID = "-ksp_type cg -pc_type mg -pc_mg_levels {levels}"
PEER_SOLVERS = {
    "Galerkin": [MULTIGRID, MULTIGRID + " -mg_levels_ksp_type richardson -mg_levels_ksp_max_it 1"],
    "collocation": [f"-iga_collocation -ksp_type {method} -pc_type {pc}"
                    for method, pc in (("bcgs", "hypre"), ("gmres", "hypre"), ("bcgs", "ilu"))]}
EDGES, LEVELS = {2: 512, 3: 64}, {2: 6, 3: 4}


def work(reference: Optional[Path]) -> None:
    """The two programs take turns, so that both meet the same machine."""
    def row(name: str) -> Words:
        words, repeats = WORK[name]
        own, earlier = [], []
        for _ in range(repeats):
            own.append(solve(words).seconds)
            earlier += [solve(words, program=reference).seconds] if reference else []
        return name, min(own) / yardstick(), f"{min(own) / min(earlier):.2f}" if earlier else ""

    table(["Work", "Yardsticks", "Over the reference"], map(row, WORK))


def peer_seconds(peer: Path, dimension: int, words: str) -> float:
    """From the start of PETSc to its end. With these elements it has about our number of unknowns."""
    log = output([peer, "-iga_dim", dimension, "-iga_elements", EDGES[dimension] - 2, "-iga_degree", 3,
                  *words.format(levels=LEVELS[dimension]).split(), "-ksp_rtol", 1e-8, "-ksp_error_if_not_converged",
                  "-log_view"])
    return float(re.findall(r"^Time \(sec\): +(\S+)", log, re.MULTILINE)[0])


def against_peer(peer: Optional[Path]) -> None:
    def row(program: Path, dimension: int, name: str) -> Words:
        seconds, best = min((peer_seconds(program, dimension, choice), choice) for choice in PEER_SOLVERS[name])
        ours = fastest(test3(SCHEMES[name], EDGES[dimension], *(LAYER if dimension == 3 else [])))
        return (f"{EDGES[dimension]}{'²³'[dimension - 2]}", name, f"`{best.format(levels=LEVELS[dimension])}`",
                seconds / ours.seconds)

    if peer:
        table(["Mesh", "Scheme", "PetIGA's fastest solver", "Its linear solve over our whole solve"],
              (row(peer, dimension, name) for dimension in EDGES for name in SCHEMES))


def solvers() -> None:
    ours: dict[str, tuple[Words, int]] = {
        "default": ([], 7), "`-pc_type mg`": (["-pc_type", "mg"], 3),
        "`-fb_jacobian approximate`": (["-fb_jacobian", "approximate"], 3),
        "`options/amg.opts`": (["-options_file", OPTIONS / "amg.opts"], 2), "`options/direct.opts`": (DIRECT, 1)}

    def rows() -> Iterator[Words]:
        for solver, (words, repeats) in ours.items():
            for name, scheme in SCHEMES.items():
                one = fastest(test3(scheme, 512, *words), repeats=repeats)
                yield (solver, name, one.seconds / yardstick(), round(one.peak_bytes / 1e6),
                       f"{one.run['surface_error']:.1e}")

    table(["Solver", "Scheme", "Yardsticks", "Peak MB", "Surface error"], rows())
