"""Walls and obstacles, against solutions in closed form."""
import math

import pytest

from harness import read_table, run, study

# With x + iy = sin w, the walls are lines of constant Re w, and u = Im w.
HYPERBOLAS = ["-fb_let_wall", "sqrt(0.5 + y^2)", "-fb_left_wall", "-wall", "-fb_right_wall", "wall", "-fb_sides",
              "neumann", "-fb_flux", "((1 - x^2 + y^2)^2 + 4*x^2*y^2)^-0.25"]
WEDGE = ["-fb_left_wall", "-y/2", "-fb_right_wall", "y/2", "-fb_fixed_curve", "sqrt(1 - x^2)", "-fb_sides", "neumann",
         "-fb_fixed_value", 1, "-fb_free_value", 0, "-fb_flux", "-1/(2*log(2))", "-fb_initial_curve", 1.8]
MENISCUS = ["-fb_sides", "neumann", "-fb_balance", "curvature - p", "-fb_let_p", 0, "-fb_unknown", "p"]
PLATE = ["-fb_length", 3, "-fb_sides", "neumann", "-fb_left_end", "pinned", "-fb_right_end", "pinned", "-fb_balance",
         "curvature - 0.6", "-fb_obstacle", "1.3 - y"]


def solve(*args, **options):
    return run(*args, case=None, **options).solved()


@pytest.mark.parametrize("scheme", ["coupled", "collocation"])
def test_straight_walls_converge_at_the_order_of_the_scheme(scheme):
    runs = study(*WEDGE, "-fb_exact_curve", "sqrt(4 - x^2)", "-fb_exact_solution", "1 - log(hypot(x, y))/log(2)",
                 "-fb_source", 0, "-fb_scheme", scheme, elements=[8, 16, 32], case=None)
    assert runs[-1]["surface_order"] > (3.7 if scheme == "coupled" else 2.7)
    assert runs[-1]["ends"]["right"] == pytest.approx({"x": 2 / math.sqrt(5), "y": 4 / math.sqrt(5)}, abs=1e-5)


@pytest.mark.parametrize("ranks", [1, 3])
def test_curved_walls_converge_at_order_four(ranks):
    runs = study(*HYPERBOLAS, "-fb_exact_curve", "sinh(1)*sqrt(1 - (x/cosh(1))^2)", elements=[4, 8, 16], case=None,
                 ranks=ranks)
    assert runs[-1]["surface_order"] > 3.7
    assert runs[-1]["ends"]["left"]["x"] == pytest.approx(-math.cosh(1) / math.sqrt(2), abs=1e-7)


def test_a_layer_between_curved_walls():
    result = solve(*(str(word).replace("y", "z") for word in HYPERBOLAS), "-fb_width", 1, "-fb_elements",
                   "16,2,16", ranks=2)
    assert result["curve_max"] == pytest.approx(math.sinh(1), abs=1e-5)
    assert result["ends"] is None


def test_probes_and_states_between_walls(tmp_path):
    (tmp_path / "points.csv").write_text("x,y\n0.8,0.6\n1.2,0.2\n")
    solve(*HYPERBOLAS, "-fb_save", "a.state", "-fb_probe", "points.csv", "-fb_view_probes", "u.csv", cwd=tmp_path)
    inside, outside = read_table(tmp_path / "u.csv")
    assert inside["u"] == pytest.approx(math.asinh(math.sqrt(0.6)), abs=1e-7) and outside["u"] == ""
    assert solve(*HYPERBOLAS, "-fb_load", "a.state", cwd=tmp_path, ranks=2)["iterations"] <= 1


@pytest.mark.parametrize("ranks", [1, 2])
@pytest.mark.parametrize("area, end", [(0.7, 0.7), (1.1, 1), (2, None)])
def test_a_meniscus_rises_to_a_corner_stays_and_passes_it(tmp_path, area, end, ranks):
    """On the slope it is an arc about the origin, where the wall would meet the left side."""
    (tmp_path / "funnel.csv").write_text("x,y\n1,0\n1,1\n2,2\n")
    result = solve(*MENISCUS, "-fb_right_wall_file", "funnel.csv", "-fb_constraint", f"area - {area}",
                   "-fb_initial_curve",
                   0.8, cwd=tmp_path, ranks=ranks)
    assert result["ends"]["right"]["y"] == pytest.approx(end or math.sqrt(4 * (area - 0.5) / math.pi), abs=1e-6)


def test_a_contact_angle_on_a_sloping_wall():
    result = solve(*MENISCUS, "-fb_right_wall", "1 + y", "-fb_right_angle", "3*pi/4", "-fb_constraint", "area - 1.5")
    level = solve(*MENISCUS, "-fb_right_wall", "1 + y", "-fb_right_angle", "pi/4", "-fb_constraint", "area - 1.5")
    assert (level["curve_min"], level["curve_max"]) == pytest.approx((1, 1), abs=1e-10)
    assert result["parameters"]["p"] == pytest.approx(1 / result["ends"]["right"]["x"], rel=1e-3)


@pytest.mark.parametrize("ranks", [1, 3])
def test_arcs_pressed_against_a_plate(ranks):
    result = solve(*PLATE, "-fb_tolerance", 1e-5, ranks=ranks)
    reach = math.sqrt(2 * 0.3 / 0.6 - 0.3 ** 2)
    assert [point["x"] for point in result["contacts"]] == pytest.approx([reach, 3 - reach], abs=1e-3)
    assert result["curve_max"] == pytest.approx(1.3, abs=1e-12)


def test_an_obstacle_that_is_not_reached_changes_nothing():
    free, clear = (run(*extra, "-fb_elements", 16).solved() for extra in ([], ["-fb_obstacle", "5 - y",
                                                                               "-fb_jacobian", "exact"]))
    assert clear["curve_max"] == pytest.approx(free["curve_max"], abs=1e-9)
    assert clear["contacts"] == [] and abs(clear["discharge"]["contact"]) < 1e-10 and "contact" not in free["discharge"]


@pytest.mark.parametrize("ranks", [1, 2])
def test_a_ring_that_fills_its_container(ranks):
    result = solve("-fb_domain", "annulus", "-fb_fixed_curve", 1, "-fb_initial_curve", 1.3, "-fb_fixed_value", 1,
                   "-fb_free_value", 0, "-fb_flux", -1, "-fb_obstacle", "1.5 - r", ranks=ranks)
    assert result["curve_min"] == pytest.approx(1.5, abs=1e-10)
    assert result["discharge"]["contact"] == pytest.approx(-2 * math.pi / math.log(1.5), rel=1e-7)
    assert result["discharge"]["free"] == pytest.approx(0, abs=1e-7)


@pytest.mark.parametrize("words, phrase", [
    ("-fb_left_wall 2", "the walls cross"),
    ("-fb_left_wall y -fb_right_wall 1-y", "the walls cross at (x, y) = (0.5, 0.5)"),
    ("-fb_left_wall x", "-fb_left_wall"),
    ("-fb_left_wall if(y<0.5,0,0.2)", "jumps at the height 0.5"),
    ("-fb_left_wall y/9 -fb_sides periodic", "not periodic"),
    ("-fb_right_wall 2 -fb_length 3", "-fb_length"),
    ("-fb_left_wall y^2/9 -fb_scheme collocation", "collocation"),
    ("-fb_left_wall y/9 -fb_update normal", "-fb_update"),
    ("-fb_left_wall y-1 -fb_axis y", "beyond the axis"),
    ("-fb_obstacle y<2", "comparison"),
    ("-fb_obstacle 0.5-y -fb_sides dirichlet -fb_fixed_value y", "where the free curve is pinned")])
def test_bad_walls_and_obstacles(words, phrase):
    run("-fb_flux", 1, "-fb_sides", "neumann", *words.split(), case=None).failed(2, phrase)


def test_a_curve_that_slides_over_the_top_of_its_wall_fails(tmp_path):
    (tmp_path / "low.csv").write_text("x,y\n1,0\n1,1.5\n")
    run("-fb_flux", 0.5, "-fb_sides", "neumann", "-fb_right_wall_file", "low.csv", case=None,
        cwd=tmp_path).failed(1, "past the top of its wall")
