"""Steady waves against published and closed-form values."""
import math
import re

import pytest

from harness import DATA, read_table, run, study

WAVES = read_table(DATA / "waves.csv")
FIELDS = ["flux", "head", "bed_speed", "crest"]


def arguments(row):
    return ["-fb_length", f"2*pi/{row['kd']}", "-fb_wave_height", row["height"], "-fb_wave_vorticity", row["vorticity"]]


def error(r, row):
    return max(abs(r["wave"][field] - row[field]) for field in FIELDS)


@pytest.mark.parametrize("row", WAVES, ids=lambda row: f"{row['kd']} {row['height']} {row['vorticity']}")
def test_reference_waves(row, ranks):
    coarse, fine, collocated_coarse, collocated = study(*arguments(row), case="wave", elements=[32, 64],
                                                        schemes=["coupled", "collocation"], ranks=ranks)
    assert error(fine, row) < 1e-9 and error(coarse, row) < 1e-7 and error(collocated, row) < 1e-8
    for r in coarse, collocated_coarse:  # the table has eleven digits or so
        assert error(r, row) < 3 * r["wave"]["error_estimate"] + 1e-11 < 1e-5
    assert fine["wave"]["crest"] - fine["wave"]["trough"] == pytest.approx(row["height"], abs=1e-12)
    assert fine["area"] == pytest.approx(2 * math.pi / row["kd"], abs=1e-11)
    heights = [point["parameter"] for point in fine["branch"]]
    assert heights[0] == 0 and heights[-1] == row["height"] and heights == sorted(heights)


LINEAR = ["-fb_wave_vorticity", "u", "-fb_length", "pi"]


def test_linear_vorticity_leaves_the_flat_flow_where_theory_says(ranks):
    r = run(*LINEAR, "-fb_wave_height", 1e-5, "-malloc_dump", case="wave", ranks=ranks).solved()
    for point in r["branch"][0], r["wave"]:
        assert [point["flux"], point["head"]] == pytest.approx([0.8444500278814476, 1.146998622205999], abs=1e-8)


@pytest.mark.parametrize("scheme", ["coupled", "decoupled", "collocation"])
def test_linear_vorticity_converges_at_fourth_order(scheme, ranks):
    runs = study(*LINEAR, "-fb_wave_height", 0.1, "-fb_degree", 3, "-fb_scheme", scheme, case="wave",
                 elements=[32, 64, 128], ranks=ranks)
    assert runs[-1]["surface_order_estimate"] == pytest.approx(4, abs=0.3)


def test_units_do_not_matter():
    depth, gravity = 250, 9.81
    speed, row = math.sqrt(gravity * depth), WAVES[9]
    wave = run("-fb_wave_depth", depth, "-fb_wave_gravity", gravity, "-fb_length", 2 * math.pi * depth,
               "-fb_wave_height", row["height"] * depth, "-fb_wave_vorticity", row["vorticity"] * speed / depth,
               case="wave").solved()["wave"]
    for field, unit in zip(FIELDS, [speed * depth, speed**2, speed, depth]):
        assert wave[field] / unit == pytest.approx(row[field], abs=1e-9)


def test_deep_water_gives_stokes_expansion():
    steepness = 0.05
    wave = run("-fb_wave_depth", 60, "-fb_wave_height", 2 * steepness, case="wave").solved()["wave"]
    assert wave["bed_speed"] ** 2 == pytest.approx(1 + steepness**2 + steepness**4 / 2, abs=1e-7)


@pytest.mark.parametrize("scheme", ["coupled", "collocation"])
@pytest.mark.parametrize("height", [0.64, 5])
def test_a_wave_higher_than_any_fails_with_the_height_reached(height, scheme, ranks):
    result = run("-fb_wave_height", height, "-fb_scheme", scheme, "-malloc_dump", case="wave", ranks=ranks).ended(1)
    reached = float(re.search(r"greatest height reached is ([\d.]+),", result.stderr).group(1))
    assert 0.62 < reached < 0.635 and result.runs[0]["branch"][-1]["parameter"] == pytest.approx(reached, abs=1e-4)


@pytest.mark.parametrize("height, code", [(6, 0), (60, 1)])
def test_the_summary_shows_the_gravity_depth_and_length_in_force(height, code):
    result = run("-fb_wave_height", height, "-fb_wave_depth", 20, "-fb_length", 125, case=None).ended(code)
    assert f"Height {height}, length 125, depth 20, gravity 1, vorticity 0\n" in result.stdout
