"""A result that is called resolved is right, on problems that tempt a solver to return something else."""
import math

import pytest

from harness import read_table, run


def solve(text, *more, **options):
    return run(*text.split(), *more, case=None, **options)


def is_honest(r, height):
    error = max(abs(r["curve_min"] - height), abs(r["curve_max"] - height))
    return not r["resolved"] or error <= 3 * r["error_estimate"]


BALL = "-fb_domain annulus -fb_axisymmetric -fb_fixed_curve 1 -fb_fixed_value 1 -fb_initial_curve 0.65 -fb_elements 16"


@pytest.mark.parametrize("conditions", ["-fb_flux -3 -fb_balance u", "-fb_flux -3 -fb_balance sinh(u)",
                                        "-fb_flux 0 -fb_source -5 -fb_balance u+u^3"])
def test_a_point_is_no_solution(conditions, ranks):
    """No radius has r (1 - r) = 1/3, and a sink below 6 leaves no dead core."""
    solve(f"{BALL} {conditions}", ranks=ranks).failed(1, "no solution")


@pytest.mark.parametrize("side, sign", [("outside", 1), ("inside", -1)])
@pytest.mark.parametrize("flux", [1e3, 1e5, 1e7])
def test_a_thin_coat_lies_on_the_side_that_was_asked_for(side, sign, flux):
    """r |ln r| = 1/g."""
    r = solve("-fb_domain annulus -fb_fixed_curve 1 -fb_elements 8 -fb_free_side", side, "-fb_flux", flux).solved()
    assert sign * r["curve_max"] * math.log(r["curve_max"]) * flux == pytest.approx(1, abs=1e-6)


@pytest.mark.parametrize("equation", [
    "-fb_source -10000*u -fb_flux 100*(2-y)", "-fb_source -400*(u+u^3) -fb_flux 20*sqrt(1.5)*(2-y)"])
def test_a_first_guess_that_is_a_solution_stays(equation, ranks):
    """Under a boundary layer u'² = -2∫f du. A height near zero is a solution too."""
    r = solve(f"-fb_sides periodic -fb_initial_curve 1 -fb_elements 4,32 -fb_tolerance 1e-5 {equation}", ranks=ranks)
    assert r.solved()["curve_max"] == pytest.approx(1, abs=1e-5)


@pytest.mark.parametrize("level", [1e3, 1e7, -1e10])
@pytest.mark.parametrize("scheme", ["coupled", "collocation"])
def test_a_constant_in_u_costs_no_digits(level, scheme):
    r = solve(f"-fb_sides periodic -fb_flux 1.3 -fb_scheme {scheme} -fb_fixed_value {level} -fb_free_value {level + 1}")
    assert r.solved()["curve_max"] == pytest.approx(1 / 1.3, abs=1e-11) and r.runs[0]["resolved"]


def test_formulas_and_outputs_have_u_with_its_level(tmp_path, ranks):
    """u = 1e6 + sinh y."""
    problem = ("-fb_sides neumann -fb_fixed_value 1e6 -fb_source 1e6-u -fb_flux cosh(1) -fb_balance u-1e6-sinh(1) "
               "-fb_exact_solution 1e6+sinh(y) -fb_initial_curve 1.2 -fb_degree 5 -fb_elements 4,16")
    (tmp_path / "points.csv").write_text("x,y\n0.3,0.5\n")
    first = solve(problem, "-fb_save", "state", cwd=tmp_path, ranks=ranks).solved()
    again = solve(problem, "-fb_load", "state", "-fb_probe", "points.csv", "-fb_view_probes", "u.csv",
                  "-fb_view_solution", "u.vts", cwd=tmp_path, ranks=ranks).solved()
    assert first["resolved"] and is_honest(first, 1) and first["error_estimate"] < 1e-8 > first["solution_error"]
    assert again["history"][0]["residual"] < 1e-7
    assert read_table(tmp_path / "u.csv")[0]["u"] == pytest.approx(1e6 + math.sinh(0.5), abs=1e-8)


@pytest.mark.parametrize("problem", [
    "-fb_fixed_value 1e9+0.1 -fb_free_value 1e9+1.1 -fb_flux 1.3",
    "-fb_fixed_flux 1e7-u -fb_free_value 1e7+2.3 -fb_flux 1.3"])
def test_the_estimate_counts_the_digits_that_a_constant_does_cost(problem):
    assert is_honest(solve(f"-fb_sides periodic {problem}").solved(), 1 / 1.3)
    solve(f"-fb_sides periodic {problem} -fb_tolerance 1e-11").failed(1, "rounding")


BUMP = "exp(-((%s)/3e-4)^2)"
THIN = {
    "barrier": ("-fb_coefficient", f"1/(1+300*{BUMP % 'y-0.41'})"),
    "conductor": ("-fb_coefficient", "1+1e5*exp(-((y-0.41-0.1*sin(2*pi*x))*1e7)^2)"),
    "film": ("-fb_source", f"sin(3*y)*y*(1-y)+{BUMP % 'y-0.41'}"),
    "film on a knot": ("-fb_source", "100/(1+((y-0.5)/1e-6)^2)"),
    "two steps": ("-fb_source", "100*(tanh((y-0.41)*1e6)-tanh((y-0.4101)*1e6))"),
    "hat": ("-fb_source", "100*max(0,1-abs(y-0.41)*1e5)"),
    "at the bed": ("-fb_source", "1e4*exp(-y*1e5)"),
    "point": ("-fb_source", "1e7*exp(-((x-0.31)^2+(y-0.41)^2)*1e9)"),
    "in u": ("-fb_source", "1e3*exp(-((u-0.41)*1e5)^2)"),
    "inflow": ("-fb_flux", "1+1e3*exp(-((x-0.31)*1e6)^2)"),
    "plate": ("-fb_fixed_curve", "0.1*exp(-((x-0.31)*1e7)^2)")}


@pytest.mark.parametrize("name", THIN)
def test_a_feature_between_all_points_is_found(name):
    r = solve("-fb_sides periodic -fb_flux 1 -fb_elements 16", *THIN[name]).solved()
    assert not r["resolved"] and f"too coarse to see what {THIN[name][0]} does near" in r["doubt"]


@pytest.mark.parametrize("problem", [
    f"-fb_domain annulus -fb_fixed_curve 1 -fb_initial_curve 2 -fb_flux 0.7 -fb_source {BUMP % 'hypot(x-1,y-1)-0.1'}",
    f"-fb_width 1 -fb_sides periodic -fb_flux 1 -fb_elements 8 -fb_source {BUMP % '(z-0.41)*10'}"])
def test_so_it_is_on_a_ring_and_in_space(problem, ranks):
    assert "-fb_source does near" in solve(problem, ranks=ranks).solved()["doubt"]


def test_a_tolerance_resolves_a_heating_film(ranks):
    """The slope of u falls across it by its strength."""
    r = solve("-fb_sides periodic -fb_flux 1 -fb_elements 4,32 -fb_tolerance 1e-4 "
              "-fb_source 0.5/sqrt(pi)/3e-4*exp(-((y-0.37)/3e-4)^2)", ranks=ranks).solved()
    assert r["curve_max"] == pytest.approx(1 - 0.5 * 0.37, abs=1e-6)


@pytest.mark.parametrize("problem, height", [
    ("-fb_axisymmetric -fb_sides periodic -fb_source -2 -fb_free_value 0.5 -fb_flux 2-y -fb_elements 64", 1),
    ("-fb_axisymmetric -fb_sides periodic -fb_source -2+1e-30*x*y -fb_free_value 0.5 -fb_flux 2-y -fb_elements 64", 1),
    (f"-fb_sides periodic -fb_flux 1 -fb_source {BUMP % 'y-1.01'}", 1),
    ("-fb_domain annulus -fb_fixed_curve 1 -fb_initial_curve 1.5+0.1*cos(3*theta) -fb_flux 1 -fb_elements 128,64",
     1.7632228343518968)])
def test_no_false_alarm(problem, height, ranks):
    """The film lies outside the domain, and the ring has r ln r = 1."""
    r = solve(problem, ranks=ranks).solved()
    assert r["resolved"] and r["curve_max"] == pytest.approx(height, abs=1e-11)


@pytest.mark.parametrize("tolerance", [1e-3, 1e-4])
def test_an_obtuse_contact_angle_in_a_field(tolerance, ranks):
    """The height is the limit of 16 to 128 elements on knots that crowd as t², t³ and t⁴, to 5e-6."""
    r = solve("-fb_length 2 -fb_sides neumann -fb_balance curvature+4*(y-1)-0.3*flux^2 -fb_left_angle 140*pi/180 "
              "-fb_tolerance", tolerance, ranks=ranks).solved()
    assert abs(r["curve_min"] - 0.718966) <= r["error_estimate"] + 5e-6


OBSTACLE = "-fb_domain annulus -fb_fixed_curve 2 -fb_let_h sqrt(1-r^2) -fb_tolerance 1e-7"
CORE = "-fb_domain annulus -fb_axisymmetric -fb_fixed_curve 2e-3 -fb_fixed_value 1 " \
    "-fb_coefficient 1e-9 -fb_source -3e-3 -fb_tolerance 1e-10"


@pytest.mark.parametrize("problem, radius", [
    (f"{OBSTACLE} -fb_free_value h -fb_flux -(x*nx+y*ny)/h -fb_initial_curve 0.4+0.05*cos(3*theta)", 0.697965148223),
    (f"{OBSTACLE} -fb_balance u-h -fb_flux r/h -fb_initial_curve 0.9", 0.697965148223),
    (f"{CORE} -fb_free_value 0 -fb_flux 0 -fb_free_side inside", 1e-3),
    (f"{CORE} -fb_free_value 0 -fb_balance flux -fb_initial_curve 4e-4 -fb_scheme collocation", 1e-3)])
def test_obstacle_and_dead_core_as_textbooks_write_them(problem, radius, ranks):
    """A membrane leaves a unit ball where r² ln(2/r) = 1 - r². In the core of half the radius, 1 - 3s² + 2s³ = 1/2."""
    r = solve(problem, ranks=ranks).solved()
    assert (r["curve_min"], r["curve_max"]) == pytest.approx((radius, radius), rel=2e-7)


def test_a_wavy_dead_core_converges_at_the_full_order_with_few_iterations():
    """u = (y - c(x))² has the source -Δu."""
    runs = solve("-fb_sides periodic -fb_let_c 0.5+0.03*cos(2*pi*x) -fb_exact_curve c -fb_exact_solution (y-c)^2 "
                 "-fb_free_value 0 -fb_flux 0 -fb_initial_curve 1 -fb_study_elements 32,64,128").ended(0).runs
    assert runs[-1]["surface_order"] > 3.8 and runs[-1]["surface_error"] < 1e-7
    assert runs[-1]["linear_iterations"] <= 15 * runs[-1]["iterations"]


def test_conditions_that_place_no_boundary_are_still_refused():
    solve("-fb_sides periodic -fb_flux 0").failed(2, "reaches zero")
    solve("-fb_sides periodic -fb_flux y-1 -fb_source 1").failed(2, "reaches zero")
