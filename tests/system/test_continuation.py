"""Branches, folds and branch points."""
import math
import time

import pytest

from harness import command, kill, read_report, read_table, run, start

RING = ["-fb_continue", "lambda", "-fb_continue_to", 2.5]
CHANNEL = ["-fb_continue", "head", "-fb_continue_to", 1.3]
PERIODIC = ["-fb_sides", "periodic", "-fb_length", "2*pi"]
BRANCH_POINT, FOLD = 1 + math.tanh(1) / 2, 1.3698272246198322
METHODS = {"galerkin": [], "collocation": ["-fb_scheme", "collocation", "-fb_degree", 5]}
SMALL_CIRCLE = 0.22043893710905565


def events(r):
    return [(event["kind"], event["multiplicity"]) for event in r["events"]], [e["parameter"] for e in r["events"]]


@pytest.mark.parametrize("method", METHODS)
def test_the_ring_folds_at_e_and_goes_on_to_the_second_solution(method, tmp_path, ranks):
    options = dict(case="interior", cwd=tmp_path, ranks=ranks)
    result = run(*RING, *METHODS[method], "-fb_continue_events", 1, "-fb_save", "state", "-malloc_dump", **options)
    fold = result.solved()
    assert events(fold) == ([("fold", 1)], pytest.approx([math.e], abs=1e-6))
    assert fold["curve_max"] == pytest.approx(1 / math.e, abs=1e-6) and " fold" in result.stdout
    beyond = run(*RING, *METHODS[method], "-fb_continue_to", 3, "-fb_load", "state", **options).solved()
    assert beyond["branch"][-1]["parameter"] == pytest.approx(3, abs=1e-12) and not beyond["events"]
    assert beyond["curve_max"] == pytest.approx(SMALL_CIRCLE, abs=1e-6)


@pytest.mark.parametrize("update", ["vertical", "normal"])
def test_every_point_round_the_fold_is_a_solution(update):
    r = run(*RING, "-fb_continue_steps", 14, "-fb_update", update, "-fb_elements", "8,32", "-fb_initial_curve", 0.6,
            case="interior").solved()
    radii = [point["curve_max"] for point in r["branch"]]
    assert len(radii) == 16 and radii == sorted(radii, reverse=True) and radii[-1] < 0.3
    assert [-1 / (radius * math.log(radius)) for radius in radii] == pytest.approx(
        [point["parameter"] for point in r["branch"]], abs=1e-6)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("sides, multiplicity", [([], 1), (PERIODIC, 2)], ids=["walls", "periodic"])
def test_the_channel_branches_and_then_folds(sides, multiplicity, method, ranks):
    r = run(*CHANNEL, *sides, *METHODS[method], "-fb_continue_events", 2, case="channel", ranks=ranks).solved()
    assert events(r) == ([("branch_point", multiplicity), ("fold", 1)], pytest.approx([BRANCH_POINT, FOLD], abs=1e-7))


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("sides", [[], PERIODIC], ids=["walls", "periodic"])
def test_switching_gives_a_stokes_wave(sides, method, ranks):
    r = run(*CHANNEL, *sides, *METHODS[method], "-fb_continue_switch", 1, "-fb_continue_steps", 7, "-malloc_dump",
            case="channel", ranks=ranks).solved()
    height, length = r["curve_max"] - r["curve_min"], 2 * math.pi if sides else math.pi
    assert height > 0.2 and len(r["events"]) == 1
    wave = run("-fb_wave_height", height, "-fb_wave_depth", r["area"] / length, case="wave").solved()["wave"]
    assert wave["flux"] == pytest.approx(math.sqrt(math.tanh(1)), abs=1e-5)
    assert wave["head"] == pytest.approx(r["branch"][-1]["parameter"], abs=1e-5)


def test_without_stability_the_points_and_the_fold_stay(tmp_path, ranks):
    words = [*RING, "-fb_elements", "16,12", "-fb_continue_steps", 13]
    options = dict(case="interior", cwd=tmp_path, ranks=ranks)
    full, result = run(*words, **options).solved(), run(*words, "-fb_continue_stability", "false", **options)
    r = result.solved()
    assert events(r) == ([("fold", 1)], pytest.approx(events(full)[1], abs=1e-11)) and "nan" not in result.stdout
    assert [p["parameter"] for p in r["branch"]] == pytest.approx([p["parameter"] for p in full["branch"]], abs=1e-8)
    assert {point["lowest_eigenvalue"] for point in r["branch"]} == {None}


def test_without_stability_a_saved_fold_is_not_found_again_and_no_switch_is_tried(tmp_path):
    words, options = [*RING, "-fb_continue_stability", "false"], dict(case="interior", cwd=tmp_path)
    run(*words, "-fb_continue_events", 1, "-fb_save", "state", **options).solved()
    beyond = run(*words, "-fb_continue_to", 3, "-fb_load", "state", **options).solved()
    assert not beyond["events"] and beyond["curve_max"] == pytest.approx(SMALL_CIRCLE, abs=1e-6)
    run(*words, "-fb_continue_switch", 1, **options).failed(2, "-fb_continue_stability", "-fb_continue_switch")


@pytest.mark.parametrize("case, words, exact", [
    ("interior", RING, math.e), ("channel", [*CHANNEL, "-fb_degree", 5, "-fb_elements", 8], BRANCH_POINT)])
def test_events_meet_the_tolerance(case, words, exact):
    r = run(*words, "-fb_continue_events", 1, "-fb_tolerance", 1e-11, case=case).solved()
    assert events(r)[1] == pytest.approx([exact], abs=1e-11)


def test_every_mode_is_met_as_it_turns_unstable(ranks):
    """The flat solution is y = 1 for every a, with μ = k coth k - a."""
    r = run("-fb_sides", "periodic", "-fb_length", 20, "-fb_elements", "48,4", "-fb_let_a", 0.5, "-fb_flux",
            "1-a*(y-1)", "-fb_continue", "a", "-fb_continue_to", 1.35, "-fb_continue_step", 0.3, case=None,
            ranks=ranks).solved()
    roots = [1, *(j * math.pi / 10 / math.tanh(j * math.pi / 10) for j in (1, 2, 3))]
    assert events(r) == ([("branch_point", 1)] + 3 * [("branch_point", 2)], pytest.approx(roots, abs=1e-6))


def test_coarser_meshes_change_no_point_and_no_eigenvalue(ranks):
    words = ["-fb_elements", "128,32", "-fb_continue", "bump", "-fb_continue_to", 0.1, "-fb_continue_step", 0.2]
    fast, plain = (run(*words, "-fb_sequence_coarsest", coarsest, case="curved_bed", ranks=ranks).solved()["branch"]
                   for coarsest in (16, 128))
    for field, tolerance in ("parameter", 1e-9), ("curve_max", 1e-9), ("lowest_eigenvalue", 1e-4):
        assert [p[field] for p in fast] == pytest.approx([p[field] for p in plain], abs=tolerance)


def test_a_feature_that_coarse_meshes_miss_counts_in_the_eigenvalue():
    words = ["-fb_sides", "neumann", "-fb_elements", "512,32", "-fb_flux", "1-a*(y-1)*exp(-((x-0.5)/0.0006)^2)"]
    r = run(*words, "-fb_let_a", 100, "-fb_continue", "a", "-fb_continue_to", 200, "-fb_continue_step", 0.5,
            case=None).solved()
    alone = run(*words, "-fb_let_a", 200, "-fb_spectrum", 1, case=None).solved()["spectrum"][0]
    assert alone < 0.9 and r["branch"][-1]["lowest_eigenvalue"] == pytest.approx(alone, abs=1e-4)


def test_a_far_goal_does_not_hide_events():
    r = run(*CHANNEL, "-fb_continue_to", -100, "-fb_continue_events", 2, case="channel").solved()
    assert events(r)[1] == pytest.approx([BRANCH_POINT, FOLD], abs=1e-7)


def test_a_parameter_in_the_geometry_ends_where_a_plain_solve_does(ranks):
    r = run("-fb_let_bump", 0, "-fb_continue", "bump", "-fb_continue_to", 0.3, case="curved_bed", ranks=ranks).solved()
    assert r["curve_max"] == pytest.approx(run(case="curved_bed").solved()["curve_max"], abs=1e-10)


def test_a_killed_run_keeps_its_branch_and_restarts_on_another_mesh(tmp_path, ranks):
    report, arguments = tmp_path / "report.json", [*RING, "-fb_save", "state", "-fb_continue_step", 0.01]
    with start(command(*arguments, "-fb_report", report, case="interior", ranks=ranks), cwd=tmp_path) as process:
        deadline = time.monotonic() + 60
        while not report.exists() or len(read_report(report)["runs"][0]["branch"]) <= 3:
            assert time.monotonic() < deadline
            time.sleep(0.005)
        kill(process)
    killed = read_report(report)["runs"][0]
    assert not killed["converged"] and len(killed["branch"]) > 3
    r = run(*RING, "-fb_load", "state", "-fb_elements", "12,40", "-fb_continue_steps", 2, case="interior",
            cwd=tmp_path).solved()
    assert r["branch"][-1]["curve_max"] < r["branch"][0]["curve_max"] < killed["branch"][-1]["curve_max"] + 1e-6


def test_a_branch_that_ends_is_kept_and_fails():
    result = run("-fb_sides", "neumann", "-fb_elements", 4, "-fb_let_a", 1, "-fb_flux", "1+sqrt(a)", "-fb_continue",
                 "a", "-fb_continue_to", -1, case=None)
    result.failed(1, "the branch ends at a =", "-fb_flux")
    assert result.runs[0]["branch"][-1]["parameter"] == pytest.approx(0, abs=1e-3)


@pytest.mark.parametrize("option", [["-eps_target", 5], ["-st_shift", 5], ["-eps_tol", 0.5], ["-st_ksp_rtol", 0.1]])
def test_no_option_of_the_eigensolver_hides_a_fold(option, ranks):
    r = run(*RING, "-fb_elements", "16,8", "-fb_continue_steps", 12, *option, case="interior", ranks=ranks).solved()
    assert events(r) == ([("fold", 1)], pytest.approx([math.e], abs=1e-6))


@pytest.mark.parametrize("domain, source", [
    (["-fb_sides", "periodic", "-fb_length", 4], "20*max(0.5-y,0)^3*cos(pi*(x-a)/2)"),
    (["-fb_sides", "periodic", "-fb_length", 4], "1e3*max(0.01-(y-0.3)^2,0)^2*cos(pi*(x-a)/2)"),
    (["-fb_domain", "annulus", "-fb_fixed_curve", 1, "-fb_initial_curve", 1.8], "20*max(1.4-r,0)^3*cos(theta-a)")])
def test_data_that_vary_only_inside_do_not_slide(domain, source, ranks):
    arguments = [*domain, "-fb_elements", 16, "-fb_flux", 1, "-fb_source", source]
    r = run(*arguments, "-fb_let_a", 0, "-fb_continue", "a", "-fb_continue_to", 1, case=None, ranks=ranks).solved()
    plain = run(*arguments, "-fb_let_a", 1, case=None).solved()
    assert r["curve_max"] == pytest.approx(plain["curve_max"], abs=1e-10)


CIRCLE = ["-fb_sides", "neumann", "-fb_length", 0.2, "-fb_elements", 4, "-fb_flux", "1/y+(y-1)^2+p^2-0.04",
          "-fb_continue", "p", "-fb_continue_to", 1]


@pytest.mark.parametrize("start, update",
                         [(0, "vertical"), (-0.1, "normal"), (0.199, "vertical"), (-0.199, "vertical")])
def test_a_closed_branch_is_followed_once(start, update, ranks):
    """The flat solutions have (y - 1)² + p² = 0.04."""
    height = 1 + math.sqrt(0.04 - start**2)
    result = run(*CIRCLE, "-fb_let_p", start, "-fb_initial_curve", height, "-fb_update", update, case=None, ranks=ranks)
    r = result.solved()
    assert events(r) == ([("fold", 1)] * 2, pytest.approx([0.2, -0.2], abs=1e-9))
    assert [r["branch"][-1]["parameter"], r["curve_max"]] == pytest.approx([start, height], abs=1e-9)
    assert "closed" in r["reason"] and "short of -fb_continue_to 1" in result.stderr


def test_an_eigenvalue_that_jumps_across_zero_is_no_branch_point():
    """The flat solution is y = 1 for every a, and its eigenvalue leaps from 1/2 to -1/2 at a = 0."""
    result = run("-fb_sides", "neumann", "-fb_length", 0.2, "-fb_elements", 4, "-fb_let_a", -0.1, "-fb_flux",
                 "1-(y-1)*(1+0.5*a/sqrt(a^2+1e-60))", "-fb_continue", "a", "-fb_continue_to", 0.13, case=None)
    result.failed(1, "the branch ends at a =", "none could be located")
    assert not result.runs[0]["events"]


@pytest.mark.parametrize("sides, multiplicity, method, count", [
    ([], 1, "galerkin", 2), ([], 1, "collocation", 1), (PERIODIC, 2, "galerkin", 1), (PERIODIC, 2, "collocation", 2)])
def test_a_pitchfork_is_found_from_its_side_branch(sides, multiplicity, method, count, tmp_path):
    options = dict(case="channel", cwd=tmp_path, ranks=count)
    arguments = [*CHANNEL, *sides, *METHODS[method], "-fb_elements", "32,12"]
    waves = run(*arguments, "-fb_continue_switch", 1, "-fb_continue_steps", 7, "-fb_save", "state", **options).solved()
    back = [*arguments, "-fb_load", "state", "-fb_continue_to", 1.375]
    assert waves["branch"][-1]["parameter"] > BRANCH_POINT + 1e-3
    r = run(*back, "-fb_continue_events", 1, **options).solved()
    assert events(r) == ([("branch_point", multiplicity)], pytest.approx([BRANCH_POINT], abs=1e-7))
    flat = run(*back, "-fb_continue_switch", 1, "-fb_continue_steps", 40, **options).solved()
    assert flat["curve_max"] == pytest.approx(flat["curve_min"], abs=1e-8) and "reached" in flat["reason"]


def test_the_other_side_of_a_switch_is_the_mirror_image(tmp_path, ranks):
    heights = {}
    for side in "1", "-1", "+1":
        run(*CHANNEL, "-fb_continue_switch", 1, "-fb_continue_steps", 6, "-fb_continue_side", side, "-fb_elements",
            "16,8", "-fb_view_curve", "curve.csv", case="channel", cwd=tmp_path, ranks=ranks).solved()
        heights[side] = [row["y"] for row in read_table(tmp_path / "curve.csv")]
    assert heights["1"][0] > heights["1"][-1] + 0.05 and heights["+1"] == heights["1"]
    assert heights["-1"] == pytest.approx(heights["1"][::-1], abs=1e-6)


def test_a_run_that_stops_short_says_so(ranks):
    stderr = run(*RING, "-fb_continue_steps", 2, "-fb_continue_switch", 1, case="interior", ranks=ranks).ended(0).stderr
    assert stderr.count("short of -fb_continue_to 2.5") == 1 and "no branch point 1" in stderr
    assert not run(*RING, "-fb_continue_to", 2.99, case="interior", ranks=ranks).ended(0).stderr
