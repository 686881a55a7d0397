"""Problems solve from a poor first guess or none, in any units, with no stall on the way."""
import math
import re

import pytest

from harness import EXACT, run


def direct(*arguments, case=None, **keywords):
    """The run's record, if nothing was tried twice."""
    result = run(*arguments, case=case, **keywords)
    record = result.solved()
    assert not re.search(r"^On .* elements", result.stdout, re.MULTILINE) and not result.stderr, str(result)
    return record


@pytest.mark.parametrize("bed, thickness", [(0, 2e-7), (0, 3e4), (850, 0.04), (-0.5, 1e-3)])
def test_a_flat_layer_needs_no_first_guess(bed, thickness, ranks):
    r = direct("-fb_sides", "neumann", "-fb_length", 7 * thickness, "-fb_fixed_curve", bed, "-fb_flux", 1 / thickness,
               "-fb_elements", 8, ranks=ranks)
    assert r["curve_max"] - bed == pytest.approx(thickness, rel=1e-9)


def test_a_thin_film_follows_a_measured_bed(tmp_path):
    """To the first order in its thickness, the film's area is that thickness times the length of the bed."""
    points = [(k / 64, 0.1 * math.sin(2 * math.pi * k / 64)) for k in range(65)]
    (tmp_path / "bed.csv").write_text("".join(f"{x!r},{y!r}\n" for x, y in points))
    r = direct("-fb_sides", "periodic", "-fb_fixed_curve_file", "bed.csv", "-fb_flux", 500, cwd=tmp_path)
    assert r["area"] == pytest.approx(sum(map(math.dist, points, points[1:])) / 500, rel=1e-3)


def test_of_two_layers_the_one_nearer_to_the_default_is_found():
    """g y = 1 at y = 1.2 and at y = 500."""
    r = direct("-fb_sides", "periodic", "-fb_flux", "(501.2 - y)/600", "-fb_elements", 8)
    assert r["curve_max"] == pytest.approx(1.2, abs=1e-10)


@pytest.mark.parametrize("unit, ranks", [(1, 1), (1, 2), (1e-3, 1)])
def test_a_deep_step_needs_no_first_guess(unit, ranks, tmp_path):
    """Machining at a steady feed: the current is the feed times the length, and the gap far from the step is 0.25."""
    corners = [(0, -5), (4, -5), (4, 0), (7, 0)]
    (tmp_path / "tool.csv").write_text("".join(f"{x * unit},{y * unit}\n" for x, y in corners))
    r = direct("-fb_length", 7 * unit, "-fb_sides", "neumann", "-fb_fixed_curve_file", "tool.csv", "-fb_flux",
               f"{4 / unit}*ny", "-fb_elements", 16, cwd=tmp_path, ranks=ranks)
    assert r["discharge"]["free"] == pytest.approx(28, rel=1e-3)
    assert r["curve_max"] / unit == pytest.approx(0.25, abs=1e-4)


@pytest.mark.parametrize("length, tail, end", [(0.3, 0.1, 0.5), (0.5, 0.5, 0.75), (3, 0.1, 0.35)])
def test_dams_give_charnys_discharge_without_a_stall(length, tail, end, ranks):
    r = direct("-fb_length", length, "-fb_right_value", f"max(y, {tail})", "-fb_initial_curve",
               f"1 - {1 - end}*x/{length}", "-fb_tolerance", 1e-3, case="dam", ranks=ranks)
    assert r["discharge"]["left"] == pytest.approx((1 - tail**2) / (2 * length), rel=1e-3)


def test_the_shipped_dam_has_no_stall(ranks):
    direct(case="dam", ranks=ranks)


def test_a_tiny_residual_does_not_stall_an_ill_conditioned_step(ranks):
    """A spherical cap of radius 4 mm, with its second curvature written out and so singular on the axis."""
    r = direct("-fb_length", 1e-3, "-fb_sides", "neumann", "-fb_fixed_curve", -1e-3, "-fb_right_end", "pinned",
               "-fb_balance", "0.03*(curvature + nx/(x + 1e-15)) - 15", "-fb_initial_curve", "2e-4*(1 - 1e6*x^2)",
               ranks=ranks)
    assert r["curve_max"] == pytest.approx(4e-3 - math.sqrt(15e-6), abs=1e-9)


@pytest.mark.parametrize("tolerance", [1e-4, 1e-5, 1e-6])
def test_a_singularity_that_the_curve_does_not_feel_spoils_no_tolerance(tolerance):
    r = direct("-fb_length", 16, "-fb_sides", "neumann", "-fb_balance", "curvature + y - 3", "-fb_initial_curve", 3,
               "-fb_right_angle", "130*pi/180", "-fb_tolerance", tolerance)
    assert r["curve_min"] == pytest.approx(3 - math.sqrt(2 - 2 * math.sin(math.radians(130))), abs=tolerance)


@pytest.mark.parametrize("names", ["-ksp_type gmres",
                                   "-snes_type newtonls -pc_type freebound -snes_linesearch_type shell"])
def test_naming_the_defaults_changes_no_flop(names, ranks):
    def flops(*arguments):
        log = run(*EXACT, "-fb_elements", 64, "-log_view", *arguments, ranks=ranks).ended(0).stdout
        return re.search(r"^Flops?: .*", log, re.MULTILINE)[0]

    assert flops(*names.split()) == flops()
