"""Problems beyond the paper's: against closed forms and outside values, in company, and when they are ill stated."""
import math

import pytest

from harness import OPTIONS, read_table, run, study

RING = "-fb_domain annulus -fb_fixed_value 1 -fb_free_value 0 "
BALL = RING + "-fb_axisymmetric -fb_fixed_curve 1 "


def solve(text, *more, **options):
    return run(*text.split(), *more, case=None, **options)


def extremes(r):
    return [r["curve_min"], r["curve_max"]]


@pytest.fixture
def square(tmp_path):
    (tmp_path / "square.csv").write_text("x,y\n-1,-1\n1,-1\n1,1\n-1,1\n")
    return f"-fb_fixed_curve_file {tmp_path}/square.csv "


def test_dam(ranks):
    r = run(case="dam", ranks=ranks).solved()
    assert r["resolved"] and r["curve_min"] == pytest.approx(0.662381948, abs=3 * r["error_estimate"])
    assert r["discharge"] == pytest.approx({"left": 0.75, "right": -0.75, "fixed": 0, "free": 0}, abs=1e-4)


@pytest.mark.parametrize("angle, scheme", [(0.6, "coupled"), (2.2, "coupled"), (math.pi / 3, "collocation")])
def test_meniscus(angle, scheme, ranks):
    r = run("-fb_left_angle", angle, "-fb_scheme", scheme, "-fb_tolerance", 1e-6, case="meniscus", ranks=ranks).solved()
    climb = math.copysign(math.sqrt(2 - 2 * math.sin(angle)), math.cos(angle))
    assert extremes(r) == pytest.approx(sorted([1, 1 + climb]), abs=3e-6)


def test_machining_is_the_papers_problem_for_another_field(ranks):
    changed = solve("-fb_sides periodic -fb_fixed_curve 0.1*cos(2*pi*x) -fb_fixed_value 0-2*y -fb_free_value 1-2*y "
                    "-fb_flux 0 -fb_initial_curve 0.5 -fb_tolerance 1e-9").solved()
    assert extremes(run(case="machining", ranks=ranks).solved()) == pytest.approx(extremes(changed), abs=3e-8)


def test_lee_waves_need_no_matrix(ranks, tmp_path):
    result = run("-fb_elements", "256,8", "-fb_view_curve", "curve.csv", case="lee_waves", ranks=ranks, cwd=tmp_path)
    assert "stalled" not in result.stdout
    assert extremes(result.solved()) == pytest.approx([0.951695219304, 1.040563566999], abs=2e-6)
    assert max(abs(row["y"] - 1) for row in read_table(tmp_path / "curve.csv") if 2 < row["x"] < 8) < 1e-3


def test_a_weak_field_stretches_a_drop_as_taylor_found():
    """(a - b) / (a + b) = 9 E^2 / 16, where the outer sphere makes E greater by 1 / (1 - 1/27)."""
    r = run("-fb_let_field", 0.02, "-fb_degree", 5, case="drop").solved()
    assert (r["curve_max"] - r["curve_min"]) / 2 == pytest.approx(9 / 16 * (0.02 * 27 / 26)**2, rel=2e-3)
    assert r["volume"] == pytest.approx(4 * math.pi / 3 * 26, rel=1e-12)


def test_a_drop_has_rayleighs_modes(ranks):
    """(l - 1) (l + 2) from l = 1, times the depth."""
    r = run("-fb_let_field", 1e-2, "-fb_spectrum", 4, case="drop", ranks=ranks).solved()
    assert r["spectrum"] == pytest.approx([0, 8, 20, 36], abs=1e-2)


def test_the_drop_folds(ranks):
    branch = ["-fb_continue", "field", "-fb_continue_to", 1, "-fb_continue_step", 0.1]
    coarse = run(*branch, "-fb_continue_steps", 6, "-fb_elements", 32, case="drop", ranks=ranks).solved()
    fine = run(*branch, "-fb_continue_events", 1, "-fb_degree", 5, "-fb_elements", "32,16", case="drop").solved()
    fold, = coarse["events"]
    assert fold["kind"] == fine["events"][0]["kind"] == "fold"
    assert fold["parameter"] == pytest.approx(fine["events"][0]["parameter"], abs=1e-5)
    assert fold["curve_max"] == pytest.approx(fine["events"][0]["curve_max"], abs=2e-4)
    assert coarse["branch"][-1]["parameter"] < fold["parameter"] and coarse["curve_max"] > fold["curve_max"]


def test_a_thread_breaks_up_at_plateaus_length(ranks):
    r = solve("-fb_axisymmetric -fb_sides neumann -fb_length pi -fb_let_p 0.8 -fb_initial_curve 1.25 -fb_elements 32,4 "
              "-fb_balance curvature-p -fb_continue p -fb_continue_to 1.2 -fb_continue_events 1", ranks=ranks).solved()
    assert [r["events"][0][name] for name in ("kind", "parameter")] == ["branch_point", pytest.approx(1, abs=1e-7)]


@pytest.mark.parametrize("scheme", ["coupled", "collocation"])
def test_spheres(scheme, ranks):
    r = solve(BALL + "-fb_flux -0.5 -fb_initial_curve 1.6+0.1*cos(2*theta) -fb_degree 5 -fb_scheme", scheme,
              ranks=ranks).solved()
    assert [*extremes(r), r["volume"], r["discharge"]["fixed"]] == pytest.approx([2, 2, 28 * math.pi / 3, 8 * math.pi])


def test_half_a_table_of_radii_serves(tmp_path):
    rows = "".join(f"{k * math.pi / 40:.6f},{1 + 0.1 * math.cos(k * math.pi / 20):.9f}\n" for k in range(41))
    (tmp_path / "body.csv").write_text("theta,r\n" + rows)
    common = RING + "-fb_axisymmetric -fb_flux -0.5 -fb_initial_curve 2 "
    assert extremes(solve(common + "-fb_fixed_curve_file body.csv", cwd=tmp_path).solved()) == pytest.approx(
        extremes(solve(common + "-fb_fixed_curve 1+0.1*cos(2*theta)").solved()), abs=1e-6)


@pytest.mark.parametrize("text", ["-fb_coefficient 1+u -fb_flux -1.5", "-fb_balance flux+1",
                                  "-fb_flux 0-g -fb_let_g 2 -fb_unknown g -fb_constraint area-8.06331855"])
def test_three_ways_to_say_bernoullis_problem_round_a_square(text, square, ranks):
    r = solve(RING + square + text + " -fb_tolerance 1e-5", ranks=ranks).solved()
    assert r["curve_max"] == pytest.approx(2.0298258, abs=3e-5)
    assert r.get("parameters", {}).get("g", 1) == pytest.approx(1, abs=3e-5)


def test_an_unknown_is_saved(tmp_path, ranks):
    run("-fb_save", "drop.state", case="drop", cwd=tmp_path).solved()
    again = run("-fb_load", "drop.state", "-fb_let_p", 50, "-fb_tolerance", 1e-8, case="drop", cwd=tmp_path,
                ranks=ranks)
    assert again.solved()["parameters"]["p"] == pytest.approx(1.841959579936, abs=3e-8)


def test_two_unknowns_and_a_discharge(ranks):
    r = solve("-fb_sides neumann -fb_let_g 1 -fb_let_h 1 -fb_flux g -fb_free_value h -fb_unknown g,h -fb_constraint",
              "area - 0.5; discharge_fixed + 3", ranks=ranks).solved()
    assert r["parameters"] == pytest.approx({"g": 3, "h": 1.5})


def test_a_shift_is_held(ranks):
    result = solve("-fb_domain annulus -fb_fixed_curve 0.5 -fb_initial_curve 1.1+0.1*cos(2*theta) -fb_let_p 0.8 "
                   "-fb_balance curvature-p -fb_unknown p -fb_constraint area-0.75*pi", ranks=ranks)
    assert "shift in x" in result.stdout and "shift in y" in result.stdout
    assert [*extremes(result.solved()), result.solved()["parameters"]["p"]] == pytest.approx([1, 1, 1])


def test_a_free_level_is_fixed_if_the_fluxes_add_up(ranks):
    text = "-fb_sides periodic -fb_flux 1 -fb_balance y-1.2 -fb_fixed_flux"
    result = solve(text, "-1 + 0.2*cos(2*pi*x)", ranks=ranks)
    assert "level of u" in result.stdout and result.solved()["curve_max"] == pytest.approx(1.2)
    solve(text, -1.3, ranks=ranks).failed(1, "do not add up")


def test_an_inflow_starts_from_its_own_field(ranks):
    r = solve("-fb_length 2 -fb_fixed_flux 0 -fb_left_flux -1 -fb_right_value 0 -fb_right_end sliding -fb_flux 0 "
              "-fb_balance (ux^2+uy^2)/2+y/10+curvature/5-0.62", ranks=ranks).solved()
    assert [*extremes(r), r["discharge"]["right"]] == pytest.approx([1.2, 1.2, 1.2])


@pytest.mark.parametrize("case", ["drop", "machining", "meniscus", "lee_waves"])
def test_krylov_counts_do_not_grow(case, tmp_path):
    lines = [line for line in (OPTIONS / f"{case}.opts").read_text().splitlines() if "-fb_tolerance" not in line]
    (tmp_path / "case.opts").write_text("\n".join(lines))
    meshes = [256, 768] if case == "lee_waves" else [32, 128]
    coarse, fine = (r["linear_iterations"] / r["iterations"]
                    for r in study("-ksp_rtol", 1e-6, "-fb_degree", 3, "-pc_freebound_max_strength", "separable",
                                   elements=meshes, case=tmp_path / "case.opts"))
    assert fine <= min(coarse + 3, 15)


@pytest.mark.parametrize("case", ["drop", "meniscus", "dam"])
def test_the_assembled_matrix_serves_too(case, ranks):
    result = run("-pc_freebound_strength", "direct", "-fb_tolerance", 1e-3, case=case, ranks=ranks)
    assert extremes(result.solved()) == pytest.approx(extremes(run(case=case).solved()), abs=3e-3)


def test_probes(tmp_path, ranks):
    (tmp_path / "at.csv").write_text("# any order\ny;x\n0.5;1.2\n0;0.2\n-0.5;1.2\n0;-2\n7;7\n")
    solve(BALL + "-fb_flux -0.5 -fb_initial_curve 2 -fb_degree 5 -fb_probe at.csv -fb_view_probes values.csv",
          cwd=tmp_path, ranks=ranks).solved()
    rows = read_table(tmp_path / "values.csv")
    assert [(row["x"], row["y"]) for row in rows] == [(1.2, 0.5), (0.2, 0), (1.2, -0.5), (-2, 0), (7, 7)]
    assert [row["u"] for row in rows[1::3]] == ["", ""]
    for row in rows[0], rows[2], rows[3]:
        r = math.hypot(row["x"], row["y"])
        exact = [2 / r - 1, -2 * row["x"] / r**3, -2 * row["y"] / r**3]
        assert [row["u"], row["ux"], row["uy"]] == pytest.approx(exact, abs=1e-6)


@pytest.mark.parametrize("text, phrase", [
    ("x\n1\n", "at.csv:1"), ("x,y\n1,two\n", "at.csv:2"), ("x,y\n1\n", "at.csv:2"), ("x,y\n1,nan\n", "at.csv:2"),
    ("", "at.csv")])
def test_bad_probes(text, phrase, tmp_path):
    (tmp_path / "at.csv").write_text(text)
    run("-fb_probe", "at.csv", "-fb_view_probes", "values.csv", cwd=tmp_path).failed(2, "-fb_probe", phrase)


@pytest.mark.parametrize("jump", ["copysign(0.5,x-0.4)", "floor(2*y)/4"])
def test_a_coefficient_that_jumps_is_not_resolved(jump, ranks):
    result = solve(f"-fb_sides neumann -fb_flux 1.2 -fb_coefficient 1.5+{jump}", ranks=ranks)
    assert not result.solved()["resolved"] and "-fb_coefficient jumps" in result.stderr


@pytest.mark.parametrize("text, phrases", [
    ("-fb_flux 1 -fb_free_value 1 -fb_balance y-1", ["-fb_balance", "-fb_flux", "-fb_free_value"]),
    ("-fb_balance 1", ["-fb_balance", "too few"]),
    ("-fb_flux 1 -fb_fixed_flux 0 -fb_fixed_value 0", ["-fb_fixed_value", "-fb_fixed_flux"]),
    ("-fb_flux 1 -fb_left_flux 0 -fb_left_value y", ["-fb_left_value", "-fb_left_flux"]),
    ("-fb_flux 1 -fb_left_angle 1", ["-fb_left_angle", "curvature"]),
    ("-fb_balance curvature+y-1 -fb_left_angle 60", ["-fb_left_angle", "radians"]),
    ("-fb_balance curvature+y-1 -fb_left_angle 1 -fb_left_end pinned", ["-fb_left_angle", "-fb_left_end"]),
    ("-fb_flux 1 -fb_sides periodic -fb_right_flux 0", ["-fb_right_flux", "-fb_sides"]),
    ("-fb_flux 1 -fb_coefficient x-0.4", ["-fb_coefficient", "not positive"]),
    ("-fb_flux 1 -fb_let_p 1 -fb_unknown p -fb_constraint area-1", ["p"]),
    ("-fb_flux p -fb_let_p 1 -fb_unknown p", ["-fb_unknown", "-fb_constraint"]),
    ("-fb_flux 1 -fb_constraint area-1", ["-fb_unknown", "-fb_constraint"]),
    ("-fb_flux p -fb_let_p 1 -fb_unknown p -fb_constraint volume-1", ["volume", "-fb_axisymmetric"]),
    ("-fb_flux 1 -fb_axisymmetric -fb_fixed_curve -0.5", ["-fb_axisymmetric", "below the axis"]),
    ("-fb_balance flux-1 -fb_scheme decoupled", ["decoupled", "-fb_balance"]),
    ("-fb_flux 1 -fb_coefficient 2+y -fb_jacobian approximate", ["-fb_jacobian", "-fb_coefficient"]),
    ("-fb_flux 0 -fb_free_value y -fb_right_value y -fb_right_end sliding -fb_scheme collocation",
     ["collocation", "-fb_right_value"])])
def test_ill_stated_problems(text, phrases):
    solve("-fb_sides neumann " + text).failed(2, *phrases)
