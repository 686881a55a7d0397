"""Corners, outlines and their meshes. Values for polygons are from conformal maps of Schwarz-Christoffel type, and
those for the ellipse from a harmonic series."""
import math
import random

import pytest
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkIOXML import vtkXMLStructuredGridReader

from harness import read_table, run, study

RING = ["-fb_domain", "annulus", "-fb_fixed_value", 1, "-fb_free_value", 0]
SQUARE = [*RING, "-fb_fixed_curve", "1/max(abs(cos(theta)),abs(sin(theta)))", "-fb_flux", -1, "-fb_initial_curve", 2.5]
SQUARE_REACH = 2.029825785765
STEP = [(0, 0), (1.5, 0), (1.5, 0.4), (3, 0.4)]
RADIUS = 1.763222834351897  # r ln r = 1


@pytest.fixture
def solve(tmp_path):
    return lambda *args, **options: run(*args, **{"case": None, "cwd": tmp_path, **options})


@pytest.fixture
def outline(tmp_path):
    def write(points, curve="fixed"):
        (tmp_path / f"{curve}.csv").write_text("x,y\n" + "".join(f"{x!r},{y!r}\n" for x, y in points))
        return f"-fb_{curve}_curve_file", f"{curve}.csv"

    return write


def circle(x=5, y=3, radius=1, curve="fixed"):
    return f"-fb_{curve}_curve_x", f"{x} + {radius}*cos(2*pi*t)", f"-fb_{curve}_curve_y", f"{y} - {radius}*sin(2*pi*t)"


@pytest.mark.parametrize("ranks", [1, 3])
def test_ell_from_its_corners(ranks):
    result = run("-fb_tolerance", 1e-4, "-malloc_dump", "-fp_trap", case="ell", ranks=ranks)
    found = result.solved()
    assert found["resolved"] and found["error_estimate"] < 1e-4 and not result.stderr
    assert found["curve_max"] == pytest.approx(3.462449411, abs=3 * found["error_estimate"])
    assert found["area"] == pytest.approx(23.15586393454, abs=1e-4)


def test_corners_cost_no_order():
    """The error of the curve falls at least as the fourth power, although u is singular."""
    errors = [abs(one["curve_max"] - SQUARE_REACH) for one in study(*SQUARE, elements=[64, 128, 256], case=None)]
    assert errors[0] > 14 * errors[1] > 14**2 * errors[2]


def test_order_on_a_net(solve, outline, ranks):
    """u = 4r - 1 is smooth inside a square."""
    square = outline([(0.5, 0.5), (-0.5, 0.5), (-0.5, -0.5), (0.5, -0.5)])
    result = solve("-fb_domain", "annulus", *square, "-fb_free_side", "inside", "-fb_exact_solution", "4*r-1",
                   "-fb_exact_curve", 0.25, "-fb_flux", -4, "-fb_free_value", 0, "-fb_degree", 2, "-fb_elements",
                   "448,40",
                   "-fb_study_elements", "448,896", ranks=ranks)
    assert result.solved()["surface_order"] > 2.8 and result.runs[1]["solution_order"] > 2.8
    assert result.runs[1]["gradient_order"] == pytest.approx(2, abs=0.05)
    assert result.runs[1]["surface_order_max"] > 2.8 and result.runs[1]["solution_order_max"] > 2.8


def test_triangle_in_a_stream(solve, ranks):
    found = solve("-fb_length", 40, "-fb_sides", "neumann", "-fb_fixed_curve", "max(0,0.3-abs(x-20))",
                  "-fb_flux", "sqrt(1+2*(1-y)/4)", "-fb_tolerance", 1e-7, ranks=ranks).solved()
    assert found["curve_max"] == pytest.approx(1.110314313116, abs=1e-7)


def test_thin_ellipse_on_the_default_mesh(solve):
    found = solve(*RING, "-fb_fixed_curve_x", "cos(2*pi*t)/2", "-fb_fixed_curve_y", "sin(2*pi*t)/20", "-fb_flux",
                  -2).solved()
    assert found["resolved"] and abs(found["curve_max"] - 0.743443300751) <= 3 * found["error_estimate"] < 1e-3


def test_thin_layer_round_a_needle_from_afar(solve):
    """Each new net rounds off the tips, so the chase never comes near. A close first guess needs no chase."""
    needle = [*RING, "-fb_fixed_curve", "1/sqrt((cos(theta)/20)^2+sin(theta)^2)", "-fb_flux", -3, "-fb_elements",
              "512,32"]
    far, near = (solve(*needle, *guess).solved()["curve_max"] for guess in (["-fb_initial_curve", 21], []))
    assert far == pytest.approx(near, abs=1e-6)


def test_cusps_are_found(solve):
    result = solve(*RING, "-fb_fixed_curve_x", "cos(2*pi*t + 1)^3", "-fb_fixed_curve_y", "sin(2*pi*t + 1)^3",
                   "-fb_flux", -1)
    assert result.solved()["resolved"] and "4 corners" in result.stdout


@pytest.mark.parametrize("centre", [5, 1e5])
def test_circle_anywhere(solve, ranks, centre):
    found = solve(*RING, *circle(centre), "-fb_flux", -1, "-fb_tolerance", 1e-7, ranks=ranks).solved()
    assert found["area"] == pytest.approx(math.pi * (RADIUS**2 - 1), abs=2e-6)


@pytest.mark.parametrize("radius", [1.02, 30])
def test_net_follows_a_curve_that_moves_far(solve, radius):
    found = solve(*RING, *circle(), *circle(radius=radius, curve="initial"), "-fb_flux", -1).solved()
    assert found["area"] == pytest.approx(math.pi * (RADIUS**2 - 1), abs=35 * found["error_estimate"])


def test_collocation_is_right_or_refuses(solve):
    solve(*SQUARE, "-fb_scheme", "collocation").failed(2, "collocation", "corner at (x, y) = (1, 1)")
    found = solve(*RING, *circle(), "-fb_flux", -1, "-fb_scheme", "collocation", "-fb_tolerance", 1e-5).solved()
    assert found["area"] == pytest.approx(math.pi * (RADIUS**2 - 1), abs=2e-4)


@pytest.mark.parametrize("sides", ["neumann", "periodic", "dirichlet"])
def test_upright_walls(solve, outline, ranks, sides):
    """The data make u = y, and so the free curve is level whatever the bed."""
    bed = STEP[:3] + [(2, 0.4), (2, 0), (3, 0)] if sides == "periodic" else STEP
    found = solve("-fb_length", 3, "-fb_sides", sides, *outline(bed), "-fb_fixed_value", "y", "-fb_flux", "2 - y",
                  "-fb_initial_curve", "1 + 0.1*sin(pi*x/3)^2", ranks=ranks).solved()
    assert max(found["curve_max"] - 1, 1 - found["curve_min"]) <= 3 * found["error_estimate"] < 1e-3


@pytest.mark.parametrize("problem", ["net", "kinks"])
def test_state_loads_on_other_ranks(solve, outline, problem):
    words = [*SQUARE, "-fb_elements", 128] if problem == "kinks" else [*RING, *outline([(3, 1), (5, 1), (4, 2)]),
                                                                       "-fb_flux", -1]
    first = solve(*words, "-fb_save", "state", ranks=2).solved()
    second = solve(*words, "-fb_load", "state", "-malloc_dump", ranks=3).solved()
    assert second["resolved"] and second["curve_max"] == pytest.approx(first["curve_max"], abs=first["error_estimate"])


def test_spectrum_is_the_same_on_a_net(solve, ranks):
    words = [*RING, "-fb_flux", -1, "-fb_spectrum", 4]
    ruled = solve(*words, "-fb_fixed_curve", 1, "-fb_initial_curve", 2).solved()
    assert solve(*words, *circle(), ranks=ranks).solved()["spectrum"] == pytest.approx(ruled["spectrum"], abs=1e-3)


def test_branch_renews_its_net_round_a_fold(solve, ranks):
    """Inside the unit circle, -r ln r = 1/lambda folds at lambda = e."""
    result = solve(*RING, *circle(), "-fb_free_side", "inside", "-fb_let_lambda", 6, "-fb_flux", "-lambda",
                   "-fb_continue",
                   "lambda", "-fb_continue_to", 2, "-fb_continue_events", 1, "-fb_continue_step", 0.1, "-malloc_dump",
                   ranks=ranks)
    (event,) = result.solved()["events"]
    assert event["kind"] == "fold" and event["parameter"] == pytest.approx(math.e, abs=1e-5)


def test_branch_changes_the_body(solve):
    found = solve(*RING, "-fb_let_b", 0.5, "-fb_fixed_curve_x", "cos(2*pi*t)/2", "-fb_fixed_curve_y", "b*sin(2*pi*t)",
                  "-fb_flux", -2, "-fb_continue", "b", "-fb_continue_to", 0.05, "-fb_continue_step", 0.1).solved()
    assert abs(found["curve_max"] - 0.743443300751) <= 3 * found["error_estimate"] < 1e-3


def test_field_on_a_net(solve, outline, tmp_path, ranks):
    solve("-fb_length", 3, "-fb_sides", "neumann", *outline(STEP), "-fb_fixed_value", "y", "-fb_flux", "2 - y",
          "-fb_view_solution", "u.vts", ranks=ranks).solved()
    reader = vtkXMLStructuredGridReader()
    reader.SetFileName(str(tmp_path / "u.vts"))
    reader.Update()
    grid = reader.GetOutput()
    points, u = vtk_to_numpy(grid.GetPoints().GetData()), vtk_to_numpy(grid.GetPointData().GetArray("u"))
    assert abs(u - points[:, 1]).max() < 1e-4
    assert not ((points[:, 0] > 1.5 + 1e-12) & (points[:, 1] < 0.4 - 1e-12)).any()


def test_outline_is_shown_without_a_solve(tmp_path, ranks):
    run("-fb_check", "-fb_view_outline", "o.csv", case="ell", cwd=tmp_path, report=False, ranks=ranks).ended(0)
    rows = read_table(tmp_path / "o.csv")
    assert {row["part"] for row in rows} == {0, 1, 2, 4}
    assert sum(row["part"] == 2 for row in rows) == 6


def test_bad_outlines_are_refused_by_place(solve, outline, ranks):
    solve(*RING, *outline([(0, 0), (2, 2), (2, 0), (0, 2), (-1, 1)]), "-fb_flux", -1, ranks=ranks).failed(2, "cross",
                                                                                                          "(1, 1)")
    solve(*RING, *circle(), *circle(6, curve="initial"), "-fb_flux", -1, ranks=ranks).failed(2, "(5.5, ")
    solve(*RING, *circle(), *circle(9, curve="initial"), "-fb_flux", -1, ranks=ranks).failed(2, "-fb_initial_curve")


def test_curve_that_would_touch_itself(solve, outline, ranks):
    """A layer round a C closes its mouth."""
    body = [(-2, -2), (2, -2), (2, -0.3), (1.6, -0.3), (1.6, -1.6), (-1.6, -1.6), (-1.6, 1.6), (1.6, 1.6), (1.6, 0.3),
            (2, 0.3), (2, 2), (-2, 2)]
    guess = [(-2.1, -2.1), (2.1, -2.1), (2.1, -0.2), (1.5, -0.2), (1.5, -1.5), (-1.5, -1.5), (-1.5, 1.5), (1.5, 1.5),
             (1.5, 0.2), (2.1, 0.2), (2.1, 2.1), (-2.1, 2.1)]
    solve(*RING, *outline(body), *outline(guess, "initial"), "-fb_flux", -2, ranks=ranks).failed(1, "touch itself")


def test_scan_is_fitted_within_its_noise(solve, outline, ranks):
    noise = random.Random(1)

    def scan(radius):
        return [(radius * math.cos(k * math.pi / 500) + noise.gauss(0, 1e-3),
                 radius * math.sin(k * math.pi / 500) + noise.gauss(0, 1e-3)) for k in range(1000)]

    result = solve(*RING, *outline(scan(1)), *outline(scan(2), "initial"), "-fb_flux", -1, "-fb_tolerance", 0.006,
                   "-fp_trap", ranks=ranks)
    assert result.solved()["curve_max"] == pytest.approx(RADIUS, abs=1e-3)
    assert result.stdout.count("fitted within 0.006 ") == 2


def test_too_many_corners_are_refused(solve, outline):
    gear = [((1 + 1e-3 * (-1)**k) * math.cos(k * math.pi / 1001), (1 + 1e-3 * (-1)**k) * math.sin(k * math.pi / 1001))
            for k in range(2002)]
    solve(*RING, *outline(gear), "-fb_flux", -1).failed(2, "2002 corners", "2000")


def test_ring_in_map_coordinates_is_told_its_origin(solve, outline):
    square = [(412300 + x, 6120500 + y) for x, y in [(-1, -1), (1, -1), (1, 1), (-1, 1)]]
    solve(*RING, *outline(square), "-fb_initial_curve", 2, "-fb_flux", -1).failed(
        2, "412300,6120500 to -fb_fixed_curve_origin")
