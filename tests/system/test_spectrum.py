"""Eigenvalues against their closed forms."""
import math

import pytest

from harness import EXACT, SCHEMES, read_table, run, study


def k_coth(k, depth):
    return k / math.tanh(k * depth) if k else 1 / depth


OUTER, INNER, CHANNEL = 1.7632228343518968, 0.5384496502613861, 1.1121059782243494
SPECTRA = {
    "flat": [k_coth(2 * math.pi * k, 1) for k in (0, 1, 1, 2, 2)],
    "exterior": [(k_coth(k, math.log(OUTER)) + 1) / OUTER for k in (0, 1, 1, 2, 2)],
    "interior": [(k_coth(k, -math.log(INNER)) - 1) / INNER for k in (0, 1, 1, 2, 2)],
    "channel": [k_coth(k, CHANNEL) - 1 / (2 * (1.42 - CHANNEL)) for k in range(5)],
}


@pytest.mark.parametrize("case", SPECTRA)
def test_closed_forms(case, ranks):
    galerkin = study("-fb_spectrum", 5, "-malloc_dump", case=case, schemes=SCHEMES[:2], ranks=ranks)
    collocation = run("-fb_spectrum", 5, "-fb_scheme", "collocation", "-fb_degree", 7, "-fb_update", "normal",
                      case=case, ranks=ranks).solved()
    for r in *galerkin, collocation:
        assert r["spectrum"] == pytest.approx(SPECTRA[case], abs=1e-5)


def test_many_double_eigenvalues_are_all_found():
    r = run("-fb_spectrum", 21, "-fb_elements", 96, "-fb_degree", 5, case="flat").solved()
    assert r["spectrum"] == pytest.approx([k_coth(2 * math.pi * ((k + 1) // 2), 1) for k in range(21)], rel=1e-6)


def test_pinned_ends_and_a_source_that_grows_with_u():
    r = run("-fb_spectrum", 3, "-fb_source", "2*u", "-fb_exact_solution", "sin(sqrt(2)*y)", "-fb_exact_curve", 0.7,
            "-fb_initial_curve", 0.7, "-fb_flux", "sqrt(2)*cos(0.7*sqrt(2))", case=None).solved()
    robin = math.sqrt(2) * math.tan(0.7 * math.sqrt(2))
    expected = [k_coth(math.sqrt((k * math.pi) ** 2 - 2), 0.7) + robin for k in (1, 2, 3)]
    assert r["spectrum"] == pytest.approx(expected, abs=1e-5)


def test_a_square_layer_has_fourfold_eigenvalues():
    r = run("-fb_length", 3, "-fb_width", 3, "-fb_sides", "periodic", "-fb_flux", 1, "-fb_elements", "12,12,6",
            "-fb_spectrum", 9, case=None).solved()
    numbers = [0, *4 * [2 * math.pi / 3], *4 * [2 * math.pi / 3 * math.sqrt(2)]]
    assert r["spectrum"] == pytest.approx([k_coth(k, 1) for k in numbers], rel=1e-4)


def test_short_waves_that_no_coarse_mesh_holds_may_be_the_lowest():
    """Tension against the flux: μ = k² - 40 k coth k, with a curve pinned by nothing, is least at 19 half waves."""
    r = run("-fb_length", 3, "-fb_sides", "neumann", "-fb_balance", "40*(flux - 1) + curvature", "-fb_elements",
            "96,48", "-fb_degree", 5, "-fb_spectrum", 3, case=None).solved()
    exact = sorted((math.pi * j / 3) ** 2 - 40 * k_coth(math.pi * j / 3, 1) for j in range(40))
    assert r["spectrum"] == pytest.approx(exact[:3], rel=1e-5)


def test_a_balance_with_no_derivative_accumulates_at_one_over_the_depth(ranks):
    """With the flux 1 + c (y - 1), the balance u + flux has μ = 1 + c tanh(k) / (k (1 + c))."""
    words = ["-fb_sides", "neumann", "-fb_balance", "u + flux - 2", "-fb_flux", "1 + c*(y - 1)", "-fb_spectrum", 3]
    below = run(*words, "-fb_let_c", -0.4, case=None, ranks=ranks)
    assert below.solved()["spectrum"] == pytest.approx([1 - 2 / 3 / k_coth(math.pi * j, 1) for j in range(3)], abs=1e-6)
    assert not below.stderr
    above = run(*words, "-fb_let_c", 0.4, "-fb_elements", "64,16", case=None, ranks=ranks)
    assert above.solved()["spectrum"] == pytest.approx([1, 1, 1], abs=1e-12) and "accumulate at 1;" in above.stderr


def test_a_dams_sheared_mesh_does_not_stall_the_eigensolver():
    words = ["-fb_spectrum", 3, "-fb_tolerance", 1e-5]
    factored = run(*words, "-st_pc_type", "lu", case="dam").solved()["spectrum"]
    assert run(*words, case="dam").solved()["spectrum"] == pytest.approx(factored, rel=1e-5)


def test_a_curved_solution_has_fourth_order_in_collocation():
    galerkin = run(*EXACT, "-fb_spectrum", 3, "-fb_elements", 64).solved()["spectrum"]
    errors = [max(abs(a - b) for a, b in zip(r["spectrum"], galerkin))
              for r in study(*EXACT, "-fb_spectrum", 3, "-fb_scheme", "collocation", elements=[32, 64])]
    assert errors[1] < errors[0] / 10


@pytest.mark.parametrize("arguments, sign", [
    (["-eps_type", "krylovschur", "-eps_monitor"], "EPS nconv"), (["-st_pc_type", "asm", "-eps_view"], "type: asm"),
    (["-eps_converged_reason"], "CONVERGED_TOL"),
    (["-st_ksp_type", "bcgs", "-eps_view"], "type: bcgs"), (["-eps_tol", 1e-10, "-eps_view"], "tolerance: 1e-10")])
def test_slepcs_options_take_effect(arguments, sign, ranks):
    result = run("-fb_spectrum", 5, *arguments, "-malloc_dump", case="flat", ranks=ranks)
    assert result.solved()["spectrum"] == pytest.approx(SPECTRA["flat"], abs=1e-5)
    assert sign in result.stdout and not result.stderr


@pytest.mark.parametrize("arguments", [
    "-st_shift -1e9", "-eps_type krylovschur -eps_target 10", "-eps_smallest_magnitude",
    "-st_pc_type jacobi -st_ksp_rtol 0.01", "-st_ksp_atol 0.01"])
def test_no_option_passes_off_other_values(arguments):
    r = run("-fb_spectrum", 3, "-fb_elements", 16, *arguments.split(), case="flat").solved()
    assert r["spectrum"] == pytest.approx(SPECTRA["flat"][:3], abs=1e-4)


def test_an_eigensolver_that_fails_says_so():
    run("-fb_spectrum", 5, "-eps_max_it", 1, case="flat").failed(1, "the spectrum is incomplete", "eigensolver")


def test_modes_are_written_like_curves(tmp_path, ranks):
    run("-fb_spectrum", 3, "-fb_view_modes", "modes.csv", case="channel", cwd=tmp_path, ranks=ranks).solved()
    for row in read_table(tmp_path / "modes.csv"):
        for k in range(3):
            assert row[f"mode_{k + 1}"] == pytest.approx(math.cos(k * row["x"]), abs=1e-4)
