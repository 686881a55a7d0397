"""The estimate of the error, and the tolerance."""
import math
import sys

import pytest

from harness import EXACT, ROOT, read_table, run

sys.path.insert(0, str(ROOT / "scripts"))
from freebound_benchmark import outlines  # noqa: E402

NARROW = ["-fb_length", 10, "-fb_sides", "neumann", "-fb_flux", 1, "-fb_fixed_curve", "0.02*exp(-((x - 5.1)/0.01)^2)"]


@pytest.mark.parametrize("seed", range(14))
def test_estimate_bounds_the_error_on_random_shapes(seed, tmp_path):
    def solve(name, *more):
        return run(*words, *more, "-fb_view_curve", name, case=None, cwd=tmp_path).solved()

    words = outlines.problem(seed, tmp_path)[1]
    runs = [solve(f"{k}.csv", *mesh) for k, mesh in enumerate(outlines.meshes(seed))]
    least = min(one["error_estimate"] for one in runs)
    solve("fine.csv", "-fb_tolerance", max(least / 5, 2e-6), "-fb_degree", 4, "-fb_view_samples", 24)
    for k, one in enumerate(runs):
        error = outlines.distance(tmp_path / f"{k}.csv", tmp_path / "fine.csv")
        assert error <= 3 * one["error_estimate"] + 2e-6 if one["resolved"] else one["doubt"]


@pytest.mark.parametrize("case", ["boundary_layer", "channel", "curved_bed", "exterior", "flat", "harmonic", "interior",
                                  "measured_bed", "reaction", "ring", "test1", "test2", "test3", "wave"])
def test_estimate_is_sharp_on_smooth_problems(case, tmp_path):
    one = run(*EXACT, "-fb_view_curve", "a.csv", case=case, cwd=tmp_path).solved()
    run(*EXACT, "-fb_view_curve", "fine.csv", "-fb_degree", min(one["degree"] + 2, 8), "-fb_view_samples", 400,
        "-fb_elements", "{},{}".format(*(2 * n for n in one["elements"])), case=case, cwd=tmp_path).solved()
    error = outlines.distance(tmp_path / "a.csv", tmp_path / "fine.csv")
    assert one["resolved"] and error <= 3 * one["error_estimate"] <= max(90 * error, 1e-10)


def test_unseen_feature_gets_one_warning(ranks):
    result = run(*NARROW, case=None, ranks=ranks)
    assert not result.solved()["resolved"] and "NOT resolved" in result.stdout
    assert result.stderr.count("warning") == 1 and "(x, y) = (5." in result.stderr and "-fb_tolerance" in result.stderr


def test_tolerance_finds_that_feature(ranks):
    """A low bump lifts the mean level by about its area over the length, and a steep one by more."""
    found = run(*NARROW, "-fb_tolerance", 1e-6, "-malloc_dump", case=None, ranks=ranks).solved()
    assert found["resolved"] and found["curve_max"] - 1 > 0.02 * 0.01 * math.sqrt(math.pi) / 10
    assert found["unknowns"] < 40000


@pytest.mark.parametrize("scheme", ["coupled", "decoupled", "collocation"])
@pytest.mark.parametrize("tolerance", [1e-5, 1e-10])
def test_tolerance_is_met(scheme, tolerance, tmp_path, ranks):
    found = run(*EXACT, "-fb_scheme", scheme, "-fb_elements", 4, "-fb_tolerance", tolerance, "-fb_view_curve", "c.csv",
                cwd=tmp_path, ranks=ranks).solved()
    assert found["resolved"] and found["error_estimate"] <= tolerance
    for row in read_table(tmp_path / "c.csv"):
        assert abs(row["y"] - 1 - math.sin(2 * math.pi * row["x"]) / 16) < tolerance


def test_tolerance_out_of_reach_still_writes_the_best(tmp_path, ranks):
    result = run(*EXACT, "-fb_degree", 2, "-fb_tolerance", 1e-11, "-fb_max_unknowns", 20000, "-fb_view_curve", "c.csv",
                 cwd=tmp_path, ranks=ranks)
    result.failed(1, "-fb_max_unknowns")
    assert result.runs[0]["unknowns"] <= 20000 and result.runs[0]["surface_error"] < 1e-5
    assert read_table(tmp_path / "c.csv")
    run(*EXACT, "-fb_tolerance", 1e-17, ranks=ranks).failed(1, "rounding")


def test_tolerance_of_an_event(ranks):
    found = run("-fb_elements", 4, "-fb_tolerance", 1e-9, "-fb_continue", "lambda", "-fb_continue_to", 2,
                "-fb_continue_events", 1, "-malloc_dump", case="interior", ranks=ranks).solved()
    assert found["resolved"] and found["events"][0]["parameter"] == pytest.approx(math.e, rel=3e-9)


def test_tolerance_of_a_wave(ranks):
    fine = run("-fb_degree", 7, "-fb_elements", "128,32", case="wave").solved()["wave"]
    found = run("-fb_elements", "8,4", "-fb_tolerance", 1e-8, "-malloc_dump", case="wave", ranks=ranks).solved()
    assert found["resolved"] and found["error_estimate"] <= 1e-8
    for name in "flux", "head", "bed_speed", "crest":
        assert found["wave"][name] == pytest.approx(fine[name], rel=1e-8)


def test_estimate_is_null_only_on_request():
    assert run(*EXACT, "-fb_sequence", "false").solved()["error_estimate"] is None
    assert run("-fb_jacobian", "approximate").solved()["error_estimate"] is None
    assert run(*EXACT, "-fb_elements", 2).solved()["error_estimate"] > 0
