"""The problems in options/ give the values that their comments state, and converge at the right order."""
import math

import pytest

from harness import OPTIONS, SCHEMES, read_table, run, study

UPDATES = ["vertical", "normal"]


@pytest.mark.parametrize("update", UPDATES)
@pytest.mark.parametrize("case, arguments, height", [
    ("flat", [], 1), ("channel", [], 1.1121059782243494), ("exterior", [], 1.7632228343518968),
    ("interior", [], 0.5384496502613861),
    ("interior", ["-fb_initial_curve", 0.2, "-fb_degree", 5], 0.22043893710905565)])
def test_level_curves(case, arguments, height, update, ranks):
    for r in study(*arguments, "-fb_update", update, case=case, schemes=SCHEMES, ranks=ranks):
        assert [r["curve_min"], r["curve_max"]] == pytest.approx([height, height], abs=1e-6)
        if case in ("exterior", "interior"):
            assert r["area"] == pytest.approx(math.pi * abs(1 - height**2), abs=1e-5)


def test_small_interior_circle_with_the_files_own_mesh():
    r = run("-fb_initial_curve", 0.2, case="interior").solved()
    assert [r["curve_min"], r["curve_max"]] == pytest.approx([0.22043893710905565] * 2, abs=1e-6)


@pytest.mark.parametrize("case", ["flat", "channel", "exterior", "interior", "reaction"])
def test_the_papers_iteration_finds_the_same_curve(case):
    exact, approximate = (study("-fb_jacobian", kind, case=case, schemes=SCHEMES) for kind in ("exact", "approximate"))
    assert [r["curve_max"] for r in approximate] == pytest.approx([r["curve_max"] for r in exact], abs=1e-10)


def test_varying_free_value(ranks):
    coarse, fine = study(case="harmonic", elements=[16, 32], ranks=ranks)
    assert [coarse["surface_error"], fine["surface_error"]] == pytest.approx([1.028e-6, 6.078e-8], rel=0.002)
    assert [coarse["solution_error"], fine["solution_error"]] == pytest.approx([9.85e-7, 4.99e-8], rel=0.002)


def test_the_papers_iteration_is_quadratic_with_a_varying_free_value():
    for r in study("-fb_jacobian", "approximate", "-fb_initial_curve", "1+sin(2*pi*x)/17", "-fb_degree", 5,
                   case="harmonic", schemes=SCHEMES):
        assert r["history"][4]["step"] < 1e-9 < r["history"][2]["step"]


NEUMANN = ["-fb_sides", "neumann", "-fb_length", 2, "-fb_fixed_curve", "0.1*cos(pi*x)", "-fb_exact_curve",
           "1+0.05*cos(pi*x/2)", "-fb_exact_solution", "0-sinh(y)*(1+0.1*cos(pi*x))"]
INSIDE = ["-fb_initial_curve", 0.6, "-fb_exact_curve", "0.6+0.02*cos(3*theta)", "-fb_exact_solution", "log(r)+x/20"]


@pytest.mark.parametrize("update", UPDATES)
@pytest.mark.parametrize("case, arguments", [
    ("harmonic", []), ("reaction", []), ("ring", []), ("ring", INSIDE), (None, NEUMANN),
    ("reaction", ["-fb_knots_along", "sinh(2*t)", "-fb_knots_across", "sin(t)"])],
    ids=["varying value", "curved bed and reaction", "ring", "ring inside", "neumann", "graded"])
def test_order_of_convergence(case, arguments, update, ranks):
    arguments = [*arguments, "-fb_update", update, "-fb_elements", 1]
    runs = study(*arguments, case=case, elements=[96, 192], schemes=SCHEMES[::2], ranks=ranks)
    if ranks == 1:
        runs += study(*arguments, case=case, elements=[32, 64], degrees=[2, 4], schemes=SCHEMES[:2])
        runs += study(*arguments, case=case, elements=[96, 192], degrees=[2, 4], schemes=["collocation"])
    for r in runs[1::2]:
        order = r["degree"] + (0 if r["scheme"] == "collocation" and r["degree"] % 2 == 0 else 1)
        assert min(r["surface_order"], r["solution_order"]) > order - 0.3, (r["scheme"], r["degree"])


def test_graded_knots_resolve_a_boundary_layer(ranks):
    graded = run(case="boundary_layer", ranks=ranks).solved()
    uniform = run("-fb_knots_across", "t", case="boundary_layer", ranks=ranks).solved()
    assert graded["solution_error"] < uniform["solution_error"] / 100


def test_a_low_bump_raises_a_fast_stream_as_linear_theory_says():
    def response(k):  # of the surface to the bed, at a Froude number of 2
        return 4 * k / (4 * k * math.cosh(k) - math.sinh(k))

    wavenumbers = [(n + 0.5) / 100 for n in range(1200)]
    rise = sum(response(k) * math.exp(-k * k / 4) for k in wavenumbers) / 100 / math.sqrt(math.pi)
    for r in study("-fb_let_bump", 1e-4, "-fb_elements", "128,16", case="curved_bed", schemes=SCHEMES):
        assert (r["curve_max"] - 1) / 1e-4 == pytest.approx(rise, rel=1e-3)


def test_a_measured_bed_is_the_curve_that_it_samples(ranks):
    table = run(case="measured_bed", ranks=ranks).solved()
    formula = run("-fb_fixed_curve", "0.1*cos(pi*x/2)+0.04*sin(pi*x)", case="measured_bed", ranks=ranks).solved()
    assert len(read_table(OPTIONS / "ripples.csv")) == 25
    assert 0 < abs(table["curve_max"] - formula["curve_max"]) < 1e-5


def test_rings_from_tables(tmp_path, ranks):
    angles = [2 * math.pi * (k / 80) ** 1.1 for k in range(80)]
    for name, radius in ("fixed", lambda a: 1 + 0.1 * math.cos(2 * a)), ("first", lambda a: 2 + 0.1 * math.cos(3 * a)):
        (tmp_path / name).write_text("".join(f"{a},{radius(a)}\n" for a in angles))
    for r in study("-fb_fixed_curve_file", "fixed", "-fb_initial_curve_file", "first", case="ring", schemes=SCHEMES,
                   cwd=tmp_path, ranks=ranks):
        assert r["surface_error"] < 1e-4


def test_normal_update_moves_points_sideways(tmp_path, ranks):
    run("-fb_update", "normal", "-fb_elements", 16, "-fb_view_curve", "curve.csv", "-fb_view_samples", 1,
        case="harmonic", cwd=tmp_path, ranks=ranks).solved()
    rows = read_table(tmp_path / "curve.csv")
    assert max(abs(row["x"] - k / 16) for k, row in enumerate(rows)) > 1e-3
    assert max(abs(row["y"] - 1 - math.sin(2 * math.pi * row["x"]) / 16) for row in rows) < 1e-5
