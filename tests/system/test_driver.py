"""The meshes that a run goes through, and what it says of them."""
import math
import re

import pytest

from harness import EXACT, run

FOLD = ["-fb_elements", "8,4", "-fb_degree", 3, "-fb_continue", "lambda", "-fb_continue_to", 2,
        "-fb_continue_events", 1]
ELLIPSE = ["-fb_domain", "annulus", "-fb_fixed_curve_x", "1.2*cos(2*pi*t)", "-fb_fixed_curve_y", "sin(2*pi*t)",
           "-fb_fixed_value", 1, "-fb_free_value", 0, "-fb_flux", -1]


def meshes(result):
    """Those on which -fb_monitor shows a solve, in order."""
    return [[int(along), int(across)] for along, across in re.findall(r"^ *(\d+) x (\d+) +0 ", result.stdout, re.M)]


def test_a_branch_to_a_tolerance_shows_its_last_pass_alone(ranks):
    """The ring is thin at the start, so the mesh that suits the first point is too coarse at the fold."""
    result = run(*FOLD, "-fb_let_lambda", 8, "-fb_initial_curve", 0.85, "-fb_continue_step", 0.2, "-fb_tolerance", 1e-6,
                 "-info", ":sys", "-malloc_dump", case="interior", ranks=ranks)
    r = result.solved()
    assert len(re.findall(r"\[0\].*Following the path", result.stdout)) > 1
    assert result.stdout.count("lowest eigenvalue") == result.stdout.count("  fold\n") == 1
    assert result.stderr.count("short of -fb_continue_to") == 1
    rows = re.findall(r"^ +([\d.]+) +[\d.]+ +[\d.]+ +-?\d\.\d{4}e", result.stdout, re.M)
    assert [float(row) for row in rows] == pytest.approx([point["parameter"] for point in r["branch"]], rel=1e-9)
    assert r["events"][0]["parameter"] == pytest.approx(math.e, abs=2e-5)


@pytest.mark.parametrize("case, words", [("interior", FOLD), ("wave", ["-fb_elements", "16,8"])])
def test_a_path_falls_short_as_a_steady_solve_does(case, words):
    result = run(*words, "-fb_tolerance", 1e-11, "-fb_max_unknowns", 400, "-malloc_dump", case=case).ended(1)
    assert "-fb_tolerance was not met" in result.stderr and "-fb_max_unknowns" in result.stderr
    r = result.runs[0]
    assert r["unknowns"] <= 400 and r["error_estimate"] > 1e-11 and len(r["branch"]) > 2


@pytest.mark.parametrize("problem, elements", [(EXACT, [16, 4]), (ELLIPSE, [64, 16])], ids=["oblong", "parametrised"])
def test_a_grid_sequence_starts_on_the_given_mesh(problem, elements):
    result = run(*problem, "-fb_elements", "{},{}".format(*elements), "-snes_grid_sequence", 2, "-fb_monitor",
                 case="test3" if problem is EXACT else None)
    result.solved()
    along, across = zip(*meshes(result))
    assert list(across) == [elements[1] * factor for factor in (1, 2, 4)]
    assert along[-1] == 4 * elements[0] and along[0] < 1.5 * elements[0]  # each stretch's count is rounded up


def test_a_datum_that_reads_x_and_does_not_vary_lets_the_curve_slide():
    """The slide's eigenvalue is noise, and would show as a second branch point."""
    r = run("-fb_sides", "periodic", "-fb_length", "2*pi", "-fb_elements", "16,6", "-fb_coefficient", 1, "-fb_flux",
            "(sin(x)^2+cos(x)^2)*sqrt(2*(head-y))", "-fb_continue", "head", "-fb_continue_to", 1.3,
            "-fb_continue_switch", 1, "-fb_continue_steps", 6, case="channel").solved()
    assert r["curve_max"] - r["curve_min"] > 0.2
    assert [event["parameter"] for event in r["events"]] == pytest.approx([1 + math.tanh(1) / 2], abs=1e-6)
