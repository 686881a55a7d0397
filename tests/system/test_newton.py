"""The exact Jacobian, and how far it reaches."""
import re

import pytest

from harness import EXACT, SCHEMES, run, study

DATA = ["-fb_source", "u^2/3+x*y/5", "-fb_flux", "1+sin(x+y)/9", "-fb_free_value", "1+y*cos(x)/7"]
STRIP = ["-fb_length", "2*pi", "-fb_fixed_curve", "cos(x)/9", "-fb_initial_curve", "1+sin(x)/7", "-fb_fixed_value",
         "y*(1+y*cos(x)/7)", "-fb_source", "u^2/3+sin(x)*y/5"]
RING = ["-fb_domain", "annulus", "-fb_fixed_curve", "1.5+cos(2*theta)/20"]
DOMAINS = {
    "dirichlet": STRIP, "periodic": [*STRIP, "-fb_sides", "periodic"], "neumann": [*STRIP, "-fb_sides", "neumann"],
    "outside": [*RING, "-fb_initial_curve", "2.4+sin(theta)/9"],
    "inside": [*RING, "-fb_initial_curve", "0.8+sin(theta)/9"],
}


@pytest.mark.parametrize("update", ["vertical", "normal"])
@pytest.mark.parametrize("domain", DOMAINS)
def test_petsc_agrees_with_the_jacobian_away_from_the_solution(domain, update, ranks):
    result = run(*DATA, *DOMAINS[domain], "-fb_update", update, "-fb_elements", "6,4", "-snes_test_jacobian",
                 "-snes_max_it", 1, "-fb_study_schemes", ",".join(SCHEMES), case=None, ranks=ranks).ended(1)
    ratios = [float(ratio) for ratio in re.findall(r"\|\|J\|\|_F = (\S+),", result.stdout)]
    assert len(ratios) == 3 and max(ratios) < 1e-6


@pytest.mark.parametrize("case", ["test2", "test3"])
def test_six_steps_from_the_flat_start(case, ranks):
    runs = study(*EXACT, "-fb_sequence", "false", case=case, elements=[8, 16, 64], schemes=SCHEMES, ranks=ranks)
    assert max(r["iterations"] for r in runs) <= 6 and not any(r["homotopy_steps"] for r in runs)


@pytest.mark.parametrize("case, amplitude, arguments", [
    *[("test2", f"1/{n}", []) for n in (8, 6, 4, 3)], *[("test3", f"1/{n}", []) for n in (8, 6)],
    ("test3", "1/4", ["-fb_homotopy"])])
def test_large_amplitudes_reach_the_intended_curve(case, amplitude, arguments, ranks):
    runs = study(*EXACT, "-fb_let_amplitude", amplitude, *arguments, case=case, elements=[16, 32], schemes=SCHEMES,
                 ranks=ranks)
    assert all(r["surface_error"] < (2e-4 if r["scheme"] == "collocation" else 1e-5) for r in runs)
    assert all(r["homotopy_steps"] >= 8 for r in runs) == bool(arguments)
    if (case, amplitude) == ("test2", "1/4"):
        assert runs[0]["surface_error"] == pytest.approx(4.108e-6, rel=0.02)


def test_homotopy_takes_over_when_newton_stalls(ranks):
    arguments = [*EXACT, "-fb_let_amplitude", 0.52, "-fb_elements", 24]
    run(*arguments, "-fb_homotopy", "never", ranks=ranks).ended(1)
    result = run(*arguments, ranks=ranks)
    r = result.solved()
    assert "trying the homotopy" in result.stdout and r["homotopy_steps"] > 0 and r["surface_error"] < 1e-4


@pytest.mark.parametrize("case", ["test2", "test3"])
def test_cubic_collocation_has_fourth_order_even_on_stretched_meshes(case):
    arguments = [*EXACT, "-fb_scheme", "collocation"]
    assert study(*arguments, case=case, elements=[64, 128])[-1]["surface_order"] >= 3.9
    assert run(*arguments, "-fb_elements", "128,16", case=case).solved()["surface_error"] < 1e-8


@pytest.mark.parametrize("jacobian", ["approximate", "exact"])
@pytest.mark.parametrize("length, value", [(1000, 1000), (1e-3, 1e-3), (1000, 1e-3), (1e-3, 1)])
def test_units_do_not_matter(length, value, jacobian):
    def solve(L, U):
        return study("-fb_jacobian", jacobian, "-fb_length", L, "-fb_let_alpha", f"amplitude*sin(2*pi*x/{L})",
                     "-fb_let_eta", f"y/{L}/(1+alpha)", "-fb_exact_solution", f"{U}*(eta+alpha*eta*(1-eta))",
                     "-fb_exact_curve", f"{L}*(1+alpha)", "-fb_free_value", U, "-fb_initial_curve", L, schemes=SCHEMES)

    for plain, scaled in zip(solve(1, 1), solve(length, value)):
        assert scaled["iterations"] == plain["iterations"]
        assert scaled["surface_error"] == pytest.approx(plain["surface_error"] * length**1.5, rel=1e-5)
        assert scaled["solution_error"] == pytest.approx(plain["solution_error"] * length * value, rel=1e-5)
