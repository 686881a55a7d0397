"""The paper's three tests, by the paper's own iteration."""
import pytest

from harness import DATA, EXACT, SCHEMES, read_table, run, study

REFERENCE = {(row["test"], row["family"], row["degree"], row["elements"]): row
             for row in read_table(DATA / "paper_tests.csv")}


@pytest.mark.parametrize("jacobian", ["approximate", "exact"])
def test_parabola_is_found_to_rounding(jacobian, ranks):
    runs = study("-fb_jacobian", jacobian, case="test1", elements=[1, 2, 3, 8, 64], degrees=[2, 3], schemes=SCHEMES,
                 ranks=ranks)
    assert max(r["surface_error"] for r in runs) <= 1e-12


@pytest.mark.parametrize("test", [2, 3])
def test_errors_and_iterations_match_the_reference(test, ranks):
    runs = study(case=f"test{test}", elements=[8, 16, 32, 64], degrees=[2, 3, 4, 5], schemes=SCHEMES, ranks=ranks)
    assert len(runs) == 48
    for r in runs:
        family = "collocation" if r["scheme"] == "collocation" else "galerkin"
        row = REFERENCE[test, family, r["degree"], r["elements"][0]]
        assert r["iterations"] <= row["iterations"] + 3, row
        assert r["surface_error"] == pytest.approx(row["surface_error"], rel=1e-3, abs=1e-14), row
        assert r["solution_error"] == pytest.approx(row["solution_error"], rel=1e-3, abs=2e-13), row


@pytest.mark.parametrize("scheme", SCHEMES)
def test_iteration_is_superlinear_until_the_discretisation_shows(scheme):
    steps = [entry["step"] for entry in run("-fb_scheme", scheme, case="test1").solved()["history"][1:]]
    ratios = [after / before for before, after in zip(steps, steps[1:]) if after > 1e-12]
    assert ratios[0] > 3 * ratios[1] > 9 * ratios[2]


@pytest.mark.parametrize("degree", [6, 7, 8])
def test_high_degrees_have_their_order(degree):
    for r in study(*EXACT, "-fb_degree", degree, "-fb_let_alpha", "amplitude*sin(4*pi*x)/2", elements=[16, 32],
                   schemes=["coupled", "collocation"])[1::2]:
        even_collocation = r["scheme"] == "collocation" and degree % 2 == 0
        assert r["surface_order"] > degree + (-0.3 if even_collocation else 0.5)


def test_greville_points_lose_two_orders_for_cubics():
    fine = study(*EXACT, "-fb_scheme", "collocation", "-fb_collocation_points", "greville", elements=[32, 64])[-1]
    assert fine["surface_order"] == pytest.approx(2, abs=0.1)


@pytest.mark.parametrize("arguments", [[], EXACT], ids=["approximate", "exact"])
def test_rounding_noise_on_a_fine_mesh_is_no_failure(arguments):
    for r in study(*arguments, "-fb_degree", 6, "-fb_elements", 160, schemes=["coupled", "collocation"]):
        assert r["surface_error"] < 1e-12


def test_default_tolerances_do_not_limit_the_accuracy():
    fine = study(*EXACT, "-fb_degree", 5, elements=[64, 128, 192])[-1]
    assert fine["surface_error"] < 3e-15 and fine["surface_order"] > 5


def test_summary_and_monitor():
    result = run("-fb_monitor", "-fb_elements", 8)
    r = result.solved()
    lines = [line for line in result.stdout.splitlines() if "residual" in line]
    assert len(lines) == r["iterations"] + 1 == len(r["history"])
    assert all(word in lines[-1] for word in ["step", "Dirichlet error", "surface error"])
    assert f"{r['solution_error']:.3e}" in result.stdout
    assert r["history"][0]["step"] is None and r["history"][-1]["surface_error"] == r["surface_error"]
    assert r["unknowns"] == 8 * 11 + 8
    assert r["area"] == pytest.approx(1, abs=1e-4)
    assert r["curve_max"] == pytest.approx(17 / 16, abs=1e-4) and r["curve_min"] == pytest.approx(15 / 16, abs=1e-4)
